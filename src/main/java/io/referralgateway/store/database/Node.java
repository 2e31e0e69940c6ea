package io.referralgateway.store.database;

/** This gateway, among those that share the database. */
public interface Node extends AutoCloseable {
  /** A new id at each start. */
  String id();

  /**
   * Shows that this node is alive, and takes up the duty if no other has it. To be called every
   * second or so.
   */
  void renewLocks();

  /** Whether the database answered the last {@link #renewLocks}. */
  boolean isJoined();

  /** Whether this is the one node that now runs the sweep, the pollers and the upkeep. */
  boolean isOnDuty();

  /** Whether a node has ended, so that the tries that it had begun will never be recorded. */
  boolean isGone(String other);

  @Override
  void close();
}
