package io.referralgateway.flow.delivery;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The deliveries of one queue message, which are tried one after another. A partner may answer in
 * less time than a commit takes, so one commit claims as many as it is about to take. A claim rests
 * on what the gate said then, and is therefore given back unless its try begins within a moment.
 */
public final class DeliveryRound {

  /** How many tries a partner would take in half a moment, to judge by its last. */
  static final class Pace {
    private final Duration moment;
    private volatile long tries;

    Pace(Duration moment) {
      this.moment = moment;
    }

    void tryTook(long nanos) {
      tries = moment.toNanos() / 2 / Math.max(1, nanos);
    }
  }

  private final Dispatcher dispatcher;
  private final Pace pace;
  private final BooleanSupplier stopping;

  /** What is still to be tried, whether it is claimed or not. */
  private final Deque<String> ids;

  private final Deque<DeliveryAttempt> ahead = new ArrayDeque<>();
  private CompletableFuture<Boolean> aheadIsUsed = new CompletableFuture<>();
  private long claimedAt;
  private @Nullable Long tryBegan;

  DeliveryRound(Dispatcher dispatcher, List<String> ids, Pace pace, BooleanSupplier stopping) {
    this.dispatcher = dispatcher;
    this.ids = new ArrayDeque<>(ids);
    this.pace = pace;
    this.stopping = stopping;
  }

  /** It is asked after each try. What is left when the gateway stops stays due. */
  public synchronized boolean goesOn() {
    if (tryBegan != null) {
      pace.tryTook(System.nanoTime() - tryBegan);
      tryBegan = null;
    }
    if (stopping.getAsBoolean()) {
      ids.clear();
      giveBack();
    }
    return !ids.isEmpty();
  }

  /** The try of the next delivery, or null if that is not to be tried now. */
  public synchronized @Nullable DeliveryAttempt next() {
    String id = ids.remove();
    giveBackIfLate();
    DeliveryAttempt attempt = ahead.isEmpty() ? claim(id) : claimedAhead(id);
    tryBegan = attempt == null ? null : System.nanoTime();
    return attempt;
  }

  private @Nullable DeliveryAttempt claim(String id) {
    Dispatcher.Claimed claimed = dispatcher.claim(id, ids.stream().limit(pace.tries).toList());
    claimedAt = System.nanoTime();
    ahead.addAll(claimed.ahead());
    if (!ahead.isEmpty()) {
      // The consumer may by then be waiting for an answer that does not come.
      aheadIsUsed = new CompletableFuture<>();
      var unused =
          aheadIsUsed
              .orTimeout(pace.moment.toMillis(), TimeUnit.MILLISECONDS)
              .exceptionallyAsync(late -> giveBackIfLate());
    }
    return claimed.first().orElse(null);
  }

  /** Null for one that its claim has held or dropped. */
  private @Nullable DeliveryAttempt claimedAhead(String id) {
    DeliveryAttempt attempt = ahead.element().delivery().id().equals(id) ? ahead.remove() : null;
    if (ahead.isEmpty()) {
      aheadIsUsed.complete(true);
    }
    return attempt;
  }

  @CanIgnoreReturnValue
  private synchronized boolean giveBackIfLate() {
    boolean late = System.nanoTime() - claimedAt >= pace.moment.toNanos();
    if (late) {
      giveBack();
    }
    return late;
  }

  private void giveBack() {
    while (!ahead.isEmpty()) {
      dispatcher.giveBack(ahead.remove());
    }
  }
}
