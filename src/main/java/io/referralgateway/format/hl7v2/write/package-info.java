/** Writes a referral as a REF or an OMG, its state as an RRI, OSU or SIU, and acknowledgements. */
@NullMarked
package io.referralgateway.format.hl7v2.write;

import org.jspecify.annotations.NullMarked;
