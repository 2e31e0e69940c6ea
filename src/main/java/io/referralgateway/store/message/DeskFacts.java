package io.referralgateway.store.message;

import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Origin;
import io.referralgateway.store.referral.ReferralStore;
import java.util.Map;
import java.util.Optional;
import org.springframework.stereotype.Component;

/**
 * What a desk's pages need of a referral besides its content, which only the disclosure gate gives.
 * None of it is patient data.
 */
@Component
public final class DeskFacts {
  private final ReferralStore referrals;
  private final MessageSearch messages;

  DeskFacts(ReferralStore referrals, MessageSearch messages) {
    this.referrals = referrals;
    this.messages = messages;
  }

  /** By step, who of the desk's own staff took it. */
  public Map<Integer, String> staffOf(Desk desk, String referralId) {
    return messages.staffOf(referralId, desk.partner());
  }

  /** The last step of the first referral that an onward one has taken account of. */
  public int followedStep(String onwardId) {
    return referrals.links().followedStep(onwardId);
  }

  public void markFollowed(String onwardId, String firstId, int step) {
    referrals.links().markFollowed(onwardId, firstId, step);
  }

  /** Where the referral came from, behind any that only repeat it. */
  public Optional<Origin> firstOrigin(String referralId) {
    return referrals.links().firstOrigin(referralId);
  }
}
