package io.referralgateway.store.delivery;

import com.google.common.collect.ImmutableSet;
import java.util.Arrays;

/**
 * A partner's deliveries that share a queue and its consumers. One that stalls delays no other
 * lane.
 */
public enum DeliveryLane {
  CONTENT("", Delivery.Kind.CONTENT, Delivery.Kind.REPLY, Delivery.Kind.RECEIPT),
  WEBHOOK(".webhook", Delivery.Kind.WEBHOOK),
  EMAIL(".email", Delivery.Kind.EMAIL);

  private final String suffix;
  private final ImmutableSet<Delivery.Kind> kinds;

  DeliveryLane(String suffix, Delivery.Kind... kinds) {
    this.suffix = suffix;
    this.kinds = ImmutableSet.copyOf(kinds);
  }

  public static DeliveryLane of(Delivery.Kind kind) {
    return Arrays.stream(values())
        .filter(lane -> lane.kinds.contains(kind))
        .findFirst()
        .orElseThrow();
  }

  /** The queue's name after {@code deliveries.}; no partner's id has a dot. */
  public String queueOf(String partner) {
    return partner + suffix;
  }

  /**
   * It repeats the condition of the index of open notices, which SQLite would not use otherwise.
   */
  String condition() {
    return this == CONTENT
        ? "kind NOT IN ('WEBHOOK', 'EMAIL')"
        : "kind IN ('WEBHOOK', 'EMAIL') AND kind = '" + name() + "'";
  }
}
