package io.referralgateway.store.database;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.TransactionSystemException;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * SQLite's one writer. Work that has queued up shares a commit, and so the wait for the disk. Each
 * piece has a savepoint, so it fails alone, and no caller goes on before the commit.
 */
final class SqliteGroupCommit implements TransactionRunner {
  private static final int LARGEST_GROUP = 32;

  /** A whole group has failed, which is no fault of any piece. */
  static final class Outage extends RuntimeException {
    Outage(Throwable cause) {
      super("the database could not commit", cause);
    }
  }

  private static final class QueuedWork<T> {
    private final Supplier<T> work;
    private final CompletableFuture<T> outcome = new CompletableFuture<>();

    QueuedWork(Supplier<T> work) {
      this.work = work;
    }

    /**
     * Runs one piece of work, and gives the action that will notify its caller after the commit. It
     * throws only if the whole transaction is lost.
     */
    Runnable runIn(TransactionStatus transaction) {
      Object savepoint = transaction.createSavepoint();
      try {
        T result = work.get();
        transaction.releaseSavepoint(savepoint);
        return () -> outcome.complete(result);
      } catch (RuntimeException | Error failure) {
        try {
          transaction.rollbackToSavepoint(savepoint);
        } catch (RuntimeException lost) {
          throw failure; // On a full disk SQLite has rolled everything back already.
        }
        return () -> outcome.completeExceptionally(failure);
      }
    }
  }

  private final BlockingQueue<QueuedWork<?>> waiting = new LinkedBlockingQueue<>();
  private final ThreadLocal<Boolean> isWriting = ThreadLocal.withInitial(() -> false);
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("database-writer").build());
  private final TransactionTemplate transactions;
  private final Runnable dropConnections;

  SqliteGroupCommit(TransactionTemplate transactions, Runnable dropConnections) {
    this.dropConnections = dropConnections;
    this.transactions = transactions;
  }

  @Override
  public <T> T write(Supplier<T> work) {
    if (isWriting.get()) {
      return work.get();
    }
    try {
      return queue(work).join();
    } catch (CompletionException e) {
      Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
      throw e;
    }
  }

  private <T> CompletableFuture<T> queue(Supplier<T> work) {
    QueuedWork<T> piece = new QueuedWork<>(work);
    waiting.add(piece);
    try {
      thread.execute(this::writeWhatWaits);
    } catch (RejectedExecutionException closed) {
      if (waiting.remove(piece)) {
        piece.outcome.completeExceptionally(new Outage(closed));
      }
    }
    return piece.outcome;
  }

  private void writeWhatWaits() {
    isWriting.set(true);
    List<QueuedWork<?>> group = new ArrayList<>();
    if (waiting.drainTo(group, LARGEST_GROUP) == 0) {
      return;
    }
    try {
      requireNonNull(
              transactions.execute(
                  transaction -> group.stream().map(piece -> piece.runIn(transaction)).toList()))
          .forEach(Runnable::run);
    } catch (RuntimeException | Error failure) {
      // The driver may now be wrong about whether its connection is in a transaction.
      dropConnections.run();
      Throwable cause =
          failure instanceof TransactionSystemException twice
              ? requireNonNullElse(twice.getApplicationException(), failure)
              : failure;
      group.forEach(piece -> piece.outcome.completeExceptionally(new Outage(cause)));
    }
  }

  @Override
  public <T> T alone(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, thread).join();
  }

  @Override
  public boolean lock(String name) {
    return false;
  }

  @Override
  public void close() {
    thread.shutdown();
    Uninterruptibles.awaitTerminationUninterruptibly(thread);
  }
}
