/** Writes a C-CDA 2.1 for a step that needs one and has none. */
@NullMarked
package io.referralgateway.direct.cda.write;

import org.jspecify.annotations.NullMarked;
