package io.referralgateway.flow.delivery;

import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.text.Bytes;

/** A channel that can write a request before its try, while an earlier one is on its way. */
public interface DraftingChannel extends OutboundChannel {

  /** A message, and the work that stores it for every later try. */
  record Written(Bytes payload, Runnable store) {}

  /** Writes the delivery and changes nothing. */
  Written draft(Delivery delivery);
}
