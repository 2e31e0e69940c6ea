package io.referralgateway.channel;

/** What a protocol does when the gateway starts. Every Spring bean of this type is called. */
public interface ProtocolStartup {
  /** Runs before any route of a partner or of the site is started. */
  default void prepare() {}

  /** Opens the ways in that the configuration asks for. */
  void startReceiving();

  /** Whether this protocol polls the source that has this id in the record of failing polls. */
  default boolean polls(String source) {
    return false;
  }
}
