package io.referralgateway.flow.delivery;

import io.referralgateway.store.delivery.Delivery;

/** A channel that can write a request before its try, while an earlier one is on its way. */
public interface DraftingChannel extends OutboundChannel {

  /**
   * Writes the delivery and changes nothing. Gives the work that stores it as a first try would.
   */
  Runnable draft(Delivery delivery);
}
