package io.referralgateway.channel;

import io.referralgateway.partner.Partner;

/** What a protocol does when the gateway starts. Every Spring bean of this type is called. */
public interface ProtocolStartup {
  /** Runs before any route of a partner or of the site is started. */
  default void prepare() {}

  /** Opens the ways in that the configuration asks for. */
  default void startReceiving() {}

  /**
   * Opens the ways in that are one partner's own. It is called again when the partner's settings
   * have changed.
   */
  default void startReceivingFrom(Partner partner) {}

  /** Whether this protocol polls the source that has this id in the record of failing polls. */
  default boolean polls(String source) {
    return false;
  }
}
