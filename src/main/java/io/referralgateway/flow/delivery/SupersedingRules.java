package io.referralgateway.flow.delivery;

import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.store.delivery.Delivery;
import java.util.List;

/** Tells when later events have made a delivery needless. */
final class SupersedingRules {
  private SupersedingRules() {}

  /**
   * A recipient needs nothing on a referral that has since ended, but the patient's word. Nor does
   * it need a request that it has answered.
   */
  static boolean isOvertaken(Delivery delivery, Referral referral) {
    Step step = referral.history().get(delivery.step() - 1);
    return isToRecipient(delivery)
        && !delivery.resent()
        && !step.kind().isFromPatient()
        && ((LifeCycle.isFinal(referral.state()) && step.state() != State.ENTERED_IN_ERROR)
            || (referral.hasStep(Step.Kind.REPORTED)
                && (step.kind() == Step.Kind.REQUESTED || step.kind() == Step.Kind.ROUTED)));
  }

  /**
   * Whether a later delivery has already arrived. One that was held after a late refusal must not
   * then be sent behind it.
   */
  static boolean isBehind(Delivery delivery, List<Delivery> ofReferral) {
    return delivery.kind() == Delivery.Kind.CONTENT
        && ofReferral.stream()
            .anyMatch(
                other ->
                    other.kind() == delivery.kind()
                        && other.party() == delivery.party()
                        && other.step() > delivery.step()
                        // Whatever had arrived before a resend is sent again behind it.
                        && (!delivery.resent() || other.id().compareTo(delivery.id()) > 0)
                        && other.status() == Delivery.Status.DELIVERED);
  }

  static boolean isToRecipient(Delivery delivery) {
    return delivery.party() == Party.RECIPIENT && delivery.kind() == Delivery.Kind.CONTENT;
  }

  /** Whether the request has since been changed or cancelled, or has lost its consent. */
  static boolean isFollowed(Delivery delivery, Referral referral) {
    return referral.history().stream()
        .skip(delivery.step())
        .anyMatch(
            step ->
                step.kind() == Step.Kind.CHANGED
                    || step.kind() == Step.Kind.CANCELLATION_ASKED
                    || step.kind() == Step.Kind.CONSENT_WITHDRAWN);
  }
}
