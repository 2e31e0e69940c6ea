/**
 * Writes what a v2 referrer gets back: an RRI with the referral's state, or an ACK with the
 * refusal.
 */
@NullMarked
package io.referralgateway.hl7v2.write;

import org.jspecify.annotations.NullMarked;
