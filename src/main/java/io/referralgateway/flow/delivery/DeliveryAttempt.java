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
    Delivery delivery,
    Partner partner,
    Format format,
    OutboundChannels.SendRoute route,
    boolean unknownBefore) {
  /** The route that writes and sends. It comes from the configuration, never from a message. */
  public String endpoint() {
    return "direct:" + route.template() + "." + partner.routeKey();
  }

  public OutboundChannel channel() {
    return route.channel();
  }
}
