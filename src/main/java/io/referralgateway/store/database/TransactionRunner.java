package io.referralgateway.store.database;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Runs the transactions that write. Work within other work joins its transaction. */
interface TransactionRunner extends AutoCloseable {
  <T> T write(Supplier<T> work);

  /** Where a commit cannot be shared, the work is done before this returns. */
  default <T> CompletableFuture<T> writeWithNext(Supplier<T> work) {
    return CompletableFuture.supplyAsync(() -> write(work), Runnable::run);
  }

  /**
   * Takes the lock of that name until the transaction ends. False if there was no need to, so that
   * what has been read still holds.
   */
  boolean lock(String name);

  @Override
  void close();
}
