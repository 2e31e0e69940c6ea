package io.referralgateway.store.database;

import java.util.function.Supplier;

/** Runs the transactions that write. Work within other work joins its transaction. */
interface TransactionRunner extends AutoCloseable {
  <T> T write(Supplier<T> work);

  /**
   * Takes the lock of that name until the transaction ends. False if there was no need to, so that
   * what has been read still holds.
   */
  boolean lock(String name);

  /** Runs work that needs the database outside any transaction, while this node's writes wait. */
  default <T> T alone(Supplier<T> work) {
    return work.get();
  }

  @Override
  void close();
}
