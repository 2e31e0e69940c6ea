/** Imports, edits and admissions of the directory. */
@NullMarked
package io.referralgateway.operations.directory;

import org.jspecify.annotations.NullMarked;
