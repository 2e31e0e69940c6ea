/** The security of Direct: S/MIME by Bouncy Castle, and the checks on a certificate. */
@NullMarked
package io.referralgateway.format.direct.smime;

import org.jspecify.annotations.NullMarked;
