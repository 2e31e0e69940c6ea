package io.referralgateway.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Multiset;
import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;

/** The referrers of a site, which send on several connections at once. */
final class Load {

  static final int CONNECTIONS = 8;
  static final int UNDER_WAY = 100;

  /** What a stretch of sending gave. The times are milliseconds until the acknowledgement. */
  record Sent(double rate, List<Double> times) {
    double p99() {
      return Benchmark.percentile(times, 99);
    }
  }

  /** Deliveries in a second, and the p99 of the acknowledgements meanwhile. */
  record Flow(double rate, double p99) {}

  /** Referrals in a second, up to the last acknowledgement and up to the last arrival. */
  record Burst(double acknowledged, double relayed) {}

  private final List<GatewayClient> listeners;
  private final Multiset<String> delivered;
  private final AtomicLong sent = new AtomicLong();
  private BiFunction<Long, String, byte[]> referrals = VariedReferrals::referral;
  private LongConsumer otherReferrer;
  private long stuck;

  /** The connections are spread over the listeners. */
  Load(List<GatewayClient> listeners, Multiset<String> delivered) {
    this.listeners = listeners;
    this.delivered = delivered;
  }

  static Callable<Boolean> during(Duration time) {
    Instant end = Instant.now().plus(time);
    return () -> Instant.now().isBefore(end);
  }

  static Callable<Boolean> times(int count) {
    AtomicInteger left = new AtomicInteger(count);
    return () -> left.getAndDecrement() > 0;
  }

  void useMessages(BiFunction<Long, String, byte[]> referrals) {
    this.referrals = referrals;
  }

  /**
   * In place of v2, each referral is made by this call, which has its number. Null goes back to v2.
   */
  void referBy(LongConsumer referrer) {
    otherReferrer = referrer;
  }

  /** Sends referrals that will never arrive, and that no later flow waits for. */
  void sendInVain(int count, String recipient) throws InterruptedException, ExecutionException {
    send(times(count), recipient);
    stuck += count;
  }

  /**
   * Each connection sends its next referral when the last is acknowledged and {@code more} says so.
   */
  Sent send(Callable<Boolean> more, String... recipients)
      throws InterruptedException, ExecutionException {
    long start = System.nanoTime();
    List<Double> times = new ArrayList<>();
    AtomicInteger next = new AtomicInteger();
    Callable<List<Double>> connection =
        () ->
            otherReferrer != null
                ? repeat(more, number -> () -> otherReferrer.accept(number))
                : converse(
                    listeners.get(next.getAndIncrement() % listeners.size()), more, recipients);
    ExecutorService threads = Executors.newFixedThreadPool(CONNECTIONS);
    try {
      for (Future<List<Double>> each :
          threads.invokeAll(Collections.nCopies(CONNECTIONS, connection))) {
        times.addAll(each.get());
      }
    } finally {
      threads.shutdownNow();
    }
    return new Sent(times.size() / Benchmark.secondsSince(start), times);
  }

  /**
   * Sends for so long, with no more on their way than keeps both halves of the gateway busy, and
   * waits for the last.
   */
  Flow flow(Duration time, String... recipients) throws InterruptedException, ExecutionException {
    long start = System.nanoTime();
    long before = delivered.size();
    Callable<Boolean> inTime = during(time);
    Sent intake =
        send(
            () -> {
              while (underWay() > UNDER_WAY && inTime.call()) {
                Thread.sleep(50);
              }
              return inTime.call();
            },
            recipients);
    Waiting.whileItFalls(this::underWay, 20);
    return new Flow((delivered.size() - before) / Benchmark.secondsSince(start), intake.p99());
  }

  /** Sends as fast as the gateway answers, and waits for the last to arrive. */
  Burst burst(int count, String recipient) throws InterruptedException, ExecutionException {
    long start = System.nanoTime();
    double acknowledged = send(times(count), recipient).rate();
    Waiting.whileItFalls(this::underWay, 20);
    return new Burst(acknowledged, count / Benchmark.secondsSince(start));
  }

  private int underWay() {
    return (int) (sent.get() - stuck - delivered.size());
  }

  private List<Double> converse(GatewayClient node, Callable<Boolean> more, String[] recipients)
      throws Exception {
    try (MllpSocket socket = node.connect()) {
      return repeat(
          more,
          number -> {
            byte[] message =
                referrals.apply(number, recipients[(int) (number % recipients.length)]);
            return () -> {
              String answer = new String(Unchecked.get(() -> socket.exchange(message)), UTF_8);
              if (!answer.contains("\rMSA|AA|")) {
                throw new IllegalStateException(answer);
              }
            };
          });
    }
  }

  /** Times the sending of each referral, and not its making. */
  private List<Double> repeat(Callable<Boolean> more, LongFunction<Runnable> referral)
      throws Exception {
    List<Double> times = new ArrayList<>();
    while (more.call()) {
      Runnable sending = referral.apply(sent.getAndIncrement());
      long start = System.nanoTime();
      sending.run();
      times.add(1000 * Benchmark.secondsSince(start));
    }
    return times;
  }
}
