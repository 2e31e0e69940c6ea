package io.referralgateway.referral.privacy;

import io.referralgateway.referral.Referral;
import java.time.Instant;

/**
 * A patient's word that nothing more is to go.
 *
 * @param referrer whose referrals it covers; empty for anybody's
 * @param recipient empty for all
 * @param liftedAfter a consent that is dated after this lifts it, for the referral that has it
 */
public record Withdrawal(
    String referrer,
    String recipient,
    Instant at,
    Instant liftedAfter,
    String actor,
    String reason) {
  public boolean covers(Referral referral) {
    return (referrer.isEmpty() || referrer.equals(referral.referrer()))
        && (recipient.isEmpty() || recipient.equals(referral.recipient()));
  }
}
