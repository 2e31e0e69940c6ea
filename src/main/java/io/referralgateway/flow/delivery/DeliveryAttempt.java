package io.referralgateway.flow.delivery;

import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.net.URI;

/**
 * A try that the gate has admitted, with the partner's settings and the mappings of that moment.
 */
public record DeliveryAttempt(
    Claim claim,
    Setup.PartnerVersion version,
    Format format,
    OutboundChannels.SendRoute route,
    Dispatcher dispatcher) {
  public Delivery delivery() {
    return claim.delivery;
  }

  public Partner partner() {
    return version.partner();
  }

  public OutboundChannel channel() {
    return route.channel();
  }

  /** The route that sends. It comes from the configuration, never from a message. */
  public String endpoint() {
    return "direct:" + route.name();
  }

  /** Where it goes, for a channel that has an address. */
  public URI address() {
    return channel().address(partner()).orElseThrow();
  }

  /**
   * Asks the gate again. A channel calls this before each further step that lets the partner have
   * anything.
   */
  public void requireCleared() {
    dispatcher.requireCleared(this);
  }
}
