/** Direct secure messaging: mail, its security, XDM packages and C-CDA documents. */
@NullMarked
package io.referralgateway.direct;

import org.jspecify.annotations.NullMarked;
