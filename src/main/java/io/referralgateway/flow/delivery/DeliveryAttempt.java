package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;

/**
 * One try at a delivery.
 *
 * @param unknownBefore an earlier try may have arrived
 */
public record DeliveryAttempt(
    Delivery delivery, Partner partner, Format format, Channel channel, boolean unknownBefore) {
  /** The same on every try, and in the order of a referral's events. */
  public String fileName() {
    return "%s-%04d-%s.hl7"
        .formatted(
            delivery.referralId().isEmpty() ? "refusal" : delivery.referralId(),
            delivery.step(),
            delivery.id());
  }

  /** The route that writes and sends. It comes from the configuration, never from a message. */
  public String endpoint() {
    return "direct:" + channel.template() + "." + partner.id();
  }
}
