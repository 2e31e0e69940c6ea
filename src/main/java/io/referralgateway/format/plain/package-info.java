/** Reads and writes plain JSON. A row of a spreadsheet is read as its JSON. */
@NullMarked
package io.referralgateway.format.plain;

import org.jspecify.annotations.NullMarked;
