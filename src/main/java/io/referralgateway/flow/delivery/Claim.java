package io.referralgateway.flow.delivery;

import io.referralgateway.store.delivery.Delivery;

/**
 * A delivery that this node has taken for one try.
 *
 * @param before the delivery as it stood before that
 */
public record Claim(Delivery before, Delivery delivery, Lane.Place place) {}
