package io.referralgateway.delivery;

import io.referralgateway.delivery.DeliveryFailure.Consequence;
import io.referralgateway.partner.Directory;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.store.Delivery;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** What has to be true, at the moment of each try, for content to go to a recipient. */
final class Clearance {
  private Clearance() {}

  /**
   * A recipient needs nothing on a referral that has since ended, nor a request that it has
   * answered.
   */
  static boolean isOvertaken(Delivery delivery, Referral referral) {
    Step step = referral.history().get(delivery.step() - 1);
    return isToRecipient(delivery)
        && ((LifeCycle.isFinal(referral.state()) && step.state() != State.ENTERED_IN_ERROR)
            || (referral.hasStep(Step.Kind.REPORTED)
                && (step.kind() == Step.Kind.REQUESTED || step.kind() == Step.Kind.ROUTED)));
  }

  /**
   * Why the delivery must be held, if it must. The configuration may have changed since the intake.
   */
  static Optional<DeliveryFailure> objection(
      Delivery delivery, Referral referral, Directory directory, Instant now) {
    if (!isToRecipient(delivery)) {
      return Optional.empty();
    }
    if (directory
        .byId(referral.referrer())
        .filter(referrer -> referrer.mayReferTo(delivery.partner()))
        .isEmpty()) {
      return hold(
          "gateway.partners.%s.refers-to no longer lists %s"
              .formatted(referral.referrer(), delivery.partner()));
    }
    Partner recipient = directory.byId(delivery.partner()).orElseThrow();
    // A cancellation goes whatever became of the consent: its withdrawal may be the very reason.
    boolean needsConsent =
        recipient.settings().requiresConsent()
            && referral.history().get(delivery.step() - 1).kind() != Step.Kind.CANCELLATION_ASKED;
    return needsConsent && !referral.request().content().hasConsent(now)
        ? hold(
            "the referral has no consent in force, and "
                + recipient.key("requires-consent")
                + " is set")
        : Optional.empty();
  }

  /** A delivery that was held after all must not follow a later one that has arrived. */
  static boolean isBehind(Delivery delivery, List<Delivery> ofReferral) {
    return delivery.kind() == Delivery.Kind.CONTENT
        && ofReferral.stream()
            .anyMatch(
                other ->
                    other.kind() == delivery.kind()
                        && other.party() == delivery.party()
                        && other.step() > delivery.step()
                        && other.status() == Delivery.Status.DELIVERED);
  }

  static boolean isToRecipient(Delivery delivery) {
    return delivery.party() == Party.RECIPIENT && delivery.kind() == Delivery.Kind.CONTENT;
  }

  private static Optional<DeliveryFailure> hold(String reason) {
    return Optional.of(new DeliveryFailure(Consequence.HOLD, reason));
  }
}
