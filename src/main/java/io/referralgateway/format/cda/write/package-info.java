/** Writes a C-CDA 2.1 for a step that needs a document and has none. */
@NullMarked
package io.referralgateway.format.cda.write;

import org.jspecify.annotations.NullMarked;
