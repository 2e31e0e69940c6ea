package io.referralgateway.flow.delivery;

import com.google.common.base.Ticker;
import com.google.common.collect.Comparators;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.DeliveryLane;
import io.referralgateway.store.delivery.DeliveryQueue;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.camel.CamelContext;
import org.apache.camel.ProducerTemplate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * The one pool of workers, and the thread that hands them what is due. The lanes take turns, and a
 * thread exists only while it has work.
 */
@Component
public final class DeliveryWorkers implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.delivery.Workers");

  static final int WORKERS = 1000;

  /** From each node, for a partner whose protocol sets no limit of its own. */
  private static final int USUAL_LIMIT = 4;

  private static final Duration IDLE_THREAD = Duration.ofSeconds(5);
  private static final Duration LONGEST_SPACING = Duration.ofSeconds(1);

  private final DeliveryQueue queue;
  private final OutboundChannels channels;
  private final PartnerDirectory directory;
  private final Node node;
  private final CamelContext camel;
  private final ProducerTemplate routes;
  private final Duration spacing;

  private final ExecutorService pool =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE, // mayBegin is the bound.
          IDLE_THREAD.toMillis(),
          TimeUnit.MILLISECONDS,
          new SynchronousQueue<>(),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("delivery-%d").build());

  private final AtomicInteger busy = new AtomicInteger();
  private final Semaphore signal = new Semaphore(0);
  private final AtomicBoolean woken = new AtomicBoolean();
  private final Queue<DeliveryLane> withEndedTry = new ConcurrentLinkedQueue<>();

  /** These two belong to the dispatching thread. The second is in the order of turns. */
  private final Map<DeliveryLane, Lane> lanes = new HashMap<>();

  private final Set<DeliveryLane> due = new LinkedHashSet<>();

  DeliveryWorkers(
      DeliveryQueue queue,
      OutboundChannels channels,
      Node node,
      CamelContext camel,
      ProducerTemplate routes,
      Setup setup) {
    this.queue = queue;
    this.channels = channels;
    this.directory = setup.directory();
    this.node = node;
    this.camel = camel;
    this.routes = routes;
    this.spacing = Comparators.min(LONGEST_SPACING, setup.settings().delivery().firstRetry());
  }

  public void start() {
    pool.execute(this::dispatchUntilClosed);
  }

  /** Has the workers look for whatever is due. */
  public void wake() {
    woken.set(true);
    signal.release();
  }

  /**
   * Partners that are failing get workers only from the first quarter of the pool, and any partner
   * more than one only from the first half. So those that hang leave room for each that does not.
   */
  static boolean mayBegin(Lane lane, int busy) {
    return busy < (lane.isFailing() ? WORKERS / 4 : lane.inHand() > 0 ? WORKERS / 2 : WORKERS);
  }

  private void dispatchUntilClosed() {
    for (boolean failing = false; !pool.isShutdown(); ) {
      signal.acquireUninterruptibly();
      signal.drainPermits();
      try {
        dispatch();
        failing = false;
      } catch (RuntimeException | Error failure) {
        if (!failing && !pool.isShutdown()) {
          LOG.error(
              "The deliveries that are due cannot be found:{}", SafeStackTrace.trace(failure));
        }
        failing = true;
      }
    }
  }

  private void dispatch() {
    for (DeliveryLane ended = withEndedTry.poll(); ended != null; ended = withEndedTry.poll()) {
      due.add(ended);
    }
    if (woken.getAndSet(false)) {
      lanes.values().removeIf(lane -> lane.inHand() == 0 && !(lane.isFailing() && isCurrent(lane)));
      due.addAll(queue.dueLanes(Instant.now()));
    }
    for (DeliveryLane key : List.copyOf(due)) {
      Optional<Lane> lane = laneFor(key);
      if (lane.isEmpty() || lane.get().room() <= 0) {
        due.remove(key);
      } else if (camel.isStarted() && mayBegin(lane.get(), busy.get())) {
        due.remove(key);
        beginTries(key, lane.get());
      }
    }
  }

  private void beginTries(DeliveryLane key, Lane lane) {
    // Those in hand that have yet to be claimed are among the ready ones.
    for (String id : queue.ready(key, lane.room() + lane.inHand(), Instant.now())) {
      if (lane.room() > 0 && mayBegin(lane, busy.get())) {
        lane.add(id).ifPresent(place -> begin(key, place));
      }
    }
  }

  private void begin(DeliveryLane key, Lane.Place place) {
    try {
      pool.execute(() -> work(key, place));
      busy.incrementAndGet();
    } catch (RuntimeException | Error noThread) {
      place.end();
      throw noThread;
    }
  }

  private void work(DeliveryLane key, Lane.Place place) {
    try {
      routes.send("direct:deliver", exchange -> exchange.getIn().setBody(place));
    } finally {
      place.end();
      busy.decrementAndGet();
      withEndedTry.add(key);
      signal.release();
    }
  }

  /**
   * Empty where this node sends nothing now. A partner that limits its connections is served by the
   * node on duty alone.
   */
  private Optional<Lane> laneFor(DeliveryLane key) {
    Partner partner = directory.destination(key.partner()).orElse(null);
    if (partner == null) {
      return Optional.empty();
    }
    Lane lane = lanes.get(key);
    if (lane != null && lane.isLimitedByPartner() && lane.inHand() > 0 && !isCurrent(lane)) {
      return Optional.empty(); // It may still have a connection under its earlier settings.
    }
    if (lane == null || !isCurrent(lane)) {
      OptionalInt connections =
          key.kind() == DeliveryLane.Kind.CONTENT
              ? channels.connections(partner)
              : OptionalInt.empty();
      lane =
          new Lane(
              partner,
              connections.orElse(USUAL_LIMIT),
              connections.isPresent(),
              spacing,
              Ticker.systemTicker());
      lanes.put(key, lane);
    }
    return Optional.of(lane).filter(found -> !found.isLimitedByPartner() || node.isOnDuty());
  }

  private boolean isCurrent(Lane lane) {
    return directory.destination(lane.partner().id()).filter(lane.partner()::equals).isPresent();
  }

  /** Camel has by now given the tries in hand their time to finish. */
  @Override
  public void close() {
    pool.shutdownNow();
    signal.release();
  }
}
