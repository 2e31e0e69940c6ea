package io.referralgateway.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.store.Delivery;

/**
 * One try at a delivery.
 *
 * @param unknownBefore an earlier try may have arrived
 */
public record Attempt(Delivery delivery, Partner partner, Channel channel, boolean unknownBefore) {
  /** The route that writes and sends. It comes from the configuration, never from a message. */
  public String endpoint() {
    return "direct:" + channel.template() + "." + partner.id();
  }
}
