/** The path that every message takes. It knows no format and no protocol. */
@NullMarked
package io.referralgateway.flow;

import org.jspecify.annotations.NullMarked;
