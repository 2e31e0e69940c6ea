package io.referralgateway.referral;

import java.util.List;
import java.util.Optional;

/** Tells which of a patient's referrals with one number a recipient's report is about. */
public final class CandidateReferrals {
  private CandidateReferrals() {}

  /**
   * A referrer may ask again after a decline, and then its open referral is meant, unless the
   * report could as well repeat how an earlier one ended. Empty where a person has to choose.
   */
  public static Optional<Referral> meantBy(State reported, List<Referral> matching) {
    if (matching.size() == 1) {
      return Optional.of(matching.get(0));
    }
    List<Referral> open =
        matching.stream().filter(referral -> !LifeCycle.isFinal(referral.state())).toList();
    boolean clear =
        open.size() == 1
            && matching.stream().map(Referral::referrer).distinct().count() == 1
            && matching.stream()
                .noneMatch(
                    referral ->
                        LifeCycle.isFinal(referral.state()) && referral.state() == reported);
    return clear ? Optional.of(open.get(0)) : Optional.empty();
  }
}
