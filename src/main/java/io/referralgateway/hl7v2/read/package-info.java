/** Reads a REF message as a referral event, with one small mapper for each kind of segment. */
@NullMarked
package io.referralgateway.hl7v2.read;

import org.jspecify.annotations.NullMarked;
