package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.text.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * One try at a delivery.
 *
 * @param unknownBefore an earlier try may have arrived
 * @param drafted what the claim has stored as the payload, if it was written ahead
 */
public record DeliveryAttempt(
    Delivery delivery,
    Partner partner,
    Format format,
    OutboundChannels.SendRoute route,
    boolean unknownBefore,
    @Nullable Bytes drafted) {
  /** The route that writes and sends. It comes from the configuration, never from a message. */
  public String endpoint() {
    return "direct:" + route.template() + "." + partner.routeKey();
  }

  public OutboundChannel channel() {
    return route.channel();
  }

  DeliveryAttempt withDrafted(Bytes payload) {
    return new DeliveryAttempt(delivery, partner, format, route, unknownBefore, payload);
  }
}
