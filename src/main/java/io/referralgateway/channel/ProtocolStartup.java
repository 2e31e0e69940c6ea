package io.referralgateway.channel;

import io.referralgateway.partner.Partner;
import java.util.Optional;

/** What a protocol does when the gateway starts. Every Spring bean of this type is called. */
public interface ProtocolStartup {
  /** Runs before any delivery is tried, and before any route of the site is started. */
  default void prepare() {}

  /** Opens the ways in that the configuration asks for. */
  default void startReceiving() {}

  /** What this protocol fetches from a partner, if anything. It is asked again after an edit. */
  default Optional<Polls.Poll> pollOf(Partner partner) {
    return Optional.empty();
  }

  /**
   * Whether it polls a source that is no partner, and has this id in the record of failing polls.
   */
  default boolean polls(String source) {
    return false;
  }
}
