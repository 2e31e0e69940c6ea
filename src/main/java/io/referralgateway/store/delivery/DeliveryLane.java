package io.referralgateway.store.delivery;

import com.google.common.base.Enums;

/** A partner's deliveries that share a limit. One lane that stalls delays no other. */
public record DeliveryLane(String partner, Kind kind) {
  public static DeliveryLane of(Delivery delivery) {
    return new DeliveryLane(
        delivery.partner(),
        Enums.getIfPresent(Kind.class, delivery.kind().name()).or(Kind.CONTENT));
  }

  /** Each kind of notice goes to an address of its own. */
  public enum Kind {
    CONTENT,
    WEBHOOK,
    EMAIL;

    /**
     * It repeats the condition of the index of open notices, which SQLite would not use otherwise.
     */
    String condition() {
      return this == CONTENT
          ? "kind NOT IN ('WEBHOOK', 'EMAIL')"
          : "kind IN ('WEBHOOK', 'EMAIL') AND kind = '" + name() + "'";
    }
  }
}
