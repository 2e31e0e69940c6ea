package io.referralgateway.flow.delivery;

import com.google.common.cache.CacheBuilder;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.text.LargeMessageSemaphore;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/**
 * Writes the next new referrals for a partner that takes one message at a time, while the present
 * one is on its way. A draft is only in memory, and decides nothing. Its try is claimed and passes
 * the gate as any other, and uses the draft only if the referral and the configuration are still
 * the same.
 */
@Component
final class Drafts implements AutoCloseable {

  /** What was written, and under which partners and mappings. */
  record Draft(Delivery delivery, Setup.Edition edition, DraftingChannel.Written written) {}

  private static final int AHEAD = 2 * TicketBatches.LARGEST;
  private static final int MOST = 1024;
  private static final Duration LIFE = Duration.ofSeconds(10);
  private static final CompletableFuture<Optional<Draft>> TAKEN =
      CompletableFuture.completedFuture(Optional.empty());

  private final ConcurrentMap<String, CompletableFuture<Optional<Draft>>> byDelivery =
      CacheBuilder.newBuilder()
          .maximumSize(MOST)
          .expireAfterWrite(LIFE)
          .softValues()
          .<String, CompletableFuture<Optional<Draft>>>build()
          .asMap();
  private final Set<String> partnersAtWork = ConcurrentHashMap.newKeySet();
  private final ExecutorService writers;
  private final DeliveryQueue queue;
  private final DeliveryStore deliveries;
  private final Setup setup;

  Drafts(DeliveryQueue queue, DeliveryStore deliveries, Setup setup) {
    this.queue = queue;
    this.deliveries = deliveries;
    this.setup = setup;
    int threads = Runtime.getRuntime().availableProcessors();
    writers =
        new ThreadPoolExecutor(
            threads,
            threads,
            0,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new ThreadFactoryBuilder().setDaemon(true).setNameFormat("drafts-%d").build(),
            new ThreadPoolExecutor.DiscardPolicy());
  }

  /** Begins to write what waits behind this try. */
  void writeBehind(DeliveryAttempt attempt) {
    String partner = attempt.partner().id();
    if (attempt.channel() instanceof DraftingChannel channel
        && SupersedingRules.isToRecipient(attempt.delivery())
        && channel.isSerial(attempt.partner())
        && partnersAtWork.add(partner)) {
      writers.execute(() -> writeNext(channel, partner));
    }
  }

  /** Waits for a draft that is being written, and keeps one from being begun. */
  Optional<Draft> take(String deliveryId) {
    return Optional.ofNullable(byDelivery.put(deliveryId, TAKEN)).flatMap(CompletableFuture::join);
  }

  /** The drafts of these deliveries, up to the first that has no finished one. */
  List<Draft> takeFinished(List<String> deliveryIds) {
    List<Draft> finished = new ArrayList<>();
    for (String id : deliveryIds) {
      Optional<Draft> draft = byDelivery.getOrDefault(id, TAKEN).getNow(Optional.empty());
      if (draft.isEmpty()) {
        break;
      }
      byDelivery.put(id, TAKEN);
      finished.add(draft.get());
    }
    return finished;
  }

  boolean isCurrent(Draft draft) {
    return draft.edition().equals(setup.editionFor(draft.delivery().partner()));
  }

  /**
   * Runs in the transaction that claims the try. Gives the try as it is if the draft is outdated.
   */
  DeliveryAttempt use(Draft draft, DeliveryAttempt attempt, Referral latest) {
    if (latest.lastStep().number() > 1
        || attempt.delivery().written()
        || !(attempt.channel() instanceof DraftingChannel)
        || !isCurrent(draft)) {
      return attempt;
    }
    draft.written().store().run();
    return attempt.withDrafted(draft.written().payload());
  }

  private void writeNext(DraftingChannel channel, String partner) {
    try {
      for (String id : queue.unwrittenRequests(partner, AHEAD, Instant.now())) {
        CompletableFuture<Optional<Draft>> draft = new CompletableFuture<>();
        if (byDelivery.putIfAbsent(id, draft) == null) {
          try {
            draft.complete(write(channel, id));
          } finally {
            draft.complete(Optional.empty());
          }
        }
      }
    } catch (RuntimeException failure) {
      // The try itself then writes the delivery, and records what goes wrong.
    } finally {
      partnersAtWork.remove(partner);
    }
  }

  private Optional<Draft> write(DraftingChannel channel, String id) {
    return deliveries
        .byId(id)
        .filter(unused -> !LargeMessageSemaphore.isLarge(queue.bytesToLoad(id)))
        .map(
            delivery ->
                new Draft(delivery, setup.editionFor(delivery.partner()), channel.draft(delivery)));
  }

  @Override
  public void close() {
    writers.shutdownNow();
  }
}
