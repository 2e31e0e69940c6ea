package io.referralgateway.channel;

import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.flow.notice.PatientNotices;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** A way by which notices go to patients. The gate is asked again before each try. */
public abstract class PatientChannel implements OutboundChannel {

  private final PatientNotices notices;
  private final String standIn;
  private final String route;

  protected PatientChannel(PatientNotices notices, String standIn, String route) {
    this.notices = notices;
    this.standIn = standIn;
    this.route = route;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return kind == Delivery.Kind.PATIENT;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return Optional.of(route).filter(unused -> partner.id().equals(standIn));
  }

  @Override
  public String setting(Format format) {
    return "patient-notices";
  }

  @Override
  public boolean isUnwanted(Delivery delivery) {
    return notices.contactFor(delivery).isEmpty();
  }

  @Override
  public Duration waitBefore(Delivery delivery) {
    return notices
        .contactFor(delivery)
        .map(contact -> contact.hours().waitFrom(Instant.now()))
        .orElse(Duration.ZERO);
  }

  protected PatientNotices.Written written(DeliveryAttempt attempt) {
    return notices
        .write(attempt.delivery())
        .orElseThrow(
            () ->
                new DeliveryFailure(
                    DeliveryFailure.Consequence.RETRY, "the patient may no longer be told"));
  }
}
