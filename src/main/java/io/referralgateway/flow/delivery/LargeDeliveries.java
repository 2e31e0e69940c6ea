package io.referralgateway.flow.delivery;

import com.google.common.util.concurrent.RateLimiter;
import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.text.LargeMessageSemaphore;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/**
 * Has the deliveries of large referrals take turns for the heap, with each other and with the large
 * messages that come in. One that gets no turn goes back to the database, so that its consumer is
 * free for small ones.
 */
@Component
final class LargeDeliveries {
  private static final Duration SHORT_WAIT = Duration.ofMillis(100);
  private static final Duration PUT_OFF = Duration.ofMillis(500);

  /** Some deliveries wait a moment for the turn, or busy listeners would always take it first. */
  private final RateLimiter waits = RateLimiter.create(2);

  private final Map<String, CompletableFuture<Boolean>> turns = new ConcurrentHashMap<>();
  private final LargeMessageSemaphore largeMessages;
  private final Database database;
  private final DeliveryQueue queue;

  /** A partner that does not answer keeps the turn for less time than a sender will wait for it. */
  private final Duration longestTurn;

  LargeDeliveries(
      LargeMessageSemaphore largeMessages, Database database, DeliveryQueue queue, Setup setup) {
    this.largeMessages = largeMessages;
    this.database = database;
    this.queue = queue;
    this.longestTurn = setup.settings().limits().stalledFrame().dividedBy(3);
  }

  /** Whether the delivery may be tried now. */
  boolean enter(String deliveryId) {
    if (!LargeMessageSemaphore.isLarge(queue.bytesToLoad(deliveryId))) {
      return true;
    }
    CompletableFuture<Boolean> ended = new CompletableFuture<>();
    if (turns.putIfAbsent(deliveryId, ended) != null) {
      return false; // A repeated ticket, for a try that is under way.
    }
    if (!largeMessages.enterWithin(waits.tryAcquire() ? SHORT_WAIT : Duration.ZERO)) {
      turns.remove(deliveryId);
      database.run(() -> queue.putOff(deliveryId, PUT_OFF, Instant.now()));
      return false;
    }
    var unused =
        ended
            .completeOnTimeout(false, longestTurn.toMillis(), TimeUnit.MILLISECONDS)
            .thenRun(
                () -> {
                  turns.remove(deliveryId);
                  largeMessages.leave();
                });
    return true;
  }

  void leave(String deliveryId) {
    Optional.ofNullable(turns.get(deliveryId)).ifPresent(ended -> ended.complete(true));
  }
}
