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

  @Override
  void close();
}
