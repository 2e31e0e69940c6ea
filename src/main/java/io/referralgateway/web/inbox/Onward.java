package io.referralgateway.web.inbox;

import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import java.util.List;

/**
 * A referral that a desk has made of the one on its page.
 *
 * @param changed the first referral has been changed since, and this one has not
 * @param cancelled the same for a cancellation
 */
public record Onward(Referral referral, boolean changed, boolean cancelled) {
  /** {@code since} are the steps of the first referral that it has not taken account of. */
  static Onward of(Referral referral, List<Step> since) {
    boolean open = LifeCycle.isChangeable(referral.state());
    boolean cancelled =
        open && since.stream().anyMatch(step -> step.kind() == Step.Kind.CANCELLATION_ASKED);
    return new Onward(
        referral,
        open && !cancelled && since.stream().anyMatch(step -> step.kind() == Step.Kind.CHANGED),
        cancelled);
  }
}
