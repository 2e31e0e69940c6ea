package io.referralgateway.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Multiset;
import com.google.common.util.concurrent.Uninterruptibles;
import com.sun.net.httpserver.HttpServer;
import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Sql;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.PostgresServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/**
 * The packaged jar as a service, between a referrer and recipients that take everything and do next
 * to nothing.
 */
final class Site implements AutoCloseable {
  static final int CONNECTIONS = 8;
  static final int UNDER_WAY = 100;
  static final String GUIDE = "bser-2.0.0-ballot";

  /** The FHIR recipients and their guides. The first release does not have Gravity's. */
  static final Map<String, String> GUIDES =
      ImmutableMap.of("centre", GUIDE, "studio", "pa-1.0.1", "pantry", "sdoh-3.0.0");

  /** What a stretch of sending gave. The times are milliseconds until the acknowledgement. */
  record Sent(double rate, List<Double> times) {
    double p99() {
      return Benchmark.percentile(times, 99);
    }
  }

  /** Deliveries in a second, and the p99 of the acknowledgements meanwhile. */
  record Flow(double rate, double p99) {}

  final Path folder = Files.createTempDirectory(Path.of("target"), "bench").toAbsolutePath();
  final Path config = folder.resolve("gateway.yml");
  final GatewayClient ports = GatewayClient.onFreePorts();
  final AtomicLong sent = new AtomicLong();
  final AtomicLong delivered = new AtomicLong();
  final Multiset<String> deliveredTo = ConcurrentHashMultiset.create();

  /** How long each slow recipient takes to answer. */
  final Map<String, Duration> slow = new ConcurrentHashMap<>();

  /** The connections of the referrers are spread over them. */
  final List<Jar> gateways = new ArrayList<>();

  private final List<GatewayClient> listeners = new ArrayList<>(List.of(ports));
  private LongConsumer otherReferrer;

  /** The first bundles that arrived, by recipient. */
  final Map<String, BlockingQueue<String>> bundles =
      Maps.toMap(GUIDES.keySet(), unused -> new ArrayBlockingQueue<>(200));

  private final HttpServer fhir;
  private final ServerSocket v2 = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Sql database;
  private BiFunction<Long, String, byte[]> referrals = VariedReferrals::referral;

  private long stuck;

  Site() throws IOException {
    this(null);
  }

  /** On the PostgreSQL database at that URL, or without one on SQLite. */
  Site(String postgres) throws IOException {
    database =
        postgres == null ? Sql.inFolder(folder.resolve("data")) : PostgresServer.sqlFor(postgres);
    System.setProperty("sun.net.httpserver.nodelay", "true");
    fhir = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    fhir.createContext(
        "/",
        exchange -> {
          try (exchange) {
            String recipient = exchange.getRequestURI().getPath().split("/", -1)[1];
            answerAs(recipient);
            bundles
                .get(recipient)
                .offer(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            exchange.sendResponseHeaders(200, -1);
            count(recipient);
          }
        });
    fhir.setExecutor(threads);
    fhir.start();
    var unused = threads.submit(this::acknowledge);
    Files.writeString(
        config,
        """
        gateway:
          data-dir: '%s'
          http.listen: %d
          mllp.listen: %d
          partners:
            rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: "mllp://127.0.0.1:%d"}}
            centre: {name: Centre, locations: [{name: Hall}, {name: Annex}, {name: Park House}], fhir: {guide: %s, send-to: "http://127.0.0.1:%d/centre"}}
            studio: {name: Studio, locations: [{name: Hall}, {name: Annex}, {name: Park House}], fhir: {guide: pa-1.0.1, exchange: transaction, poll: 0, send-to: "http://127.0.0.1:%6$d/studio"}}
        """
                .formatted(
                    folder.resolve("data"),
                    ports.httpPort(),
                    ports.mllpPort(),
                    v2.getLocalPort(),
                    GUIDE,
                    fhir.getAddress().getPort())
            + VariedReferrals.SENDERS.stream().map(this::sender).collect(joining())
            + (postgres == null ? "" : "  " + PostgresServer.keysFor(postgres) + "\n"));
  }

  private String sender(String id) {
    return """
        %1$s: {name: Example %1$s, time-zone: UTC, identifier-system: "https://%1$s.example/id", refers-to: [centre, studio, rehab], hl7v2: {facility: %1$S, send-to: "mllp://127.0.0.1:%2$d"}}
    """
        .formatted(id, v2.getLocalPort());
  }

  Site start(String... options) throws IOException {
    return start(Jar.FILE, options);
  }

  /** Adds a Gravity recipient. */
  Site withPantry() throws IOException {
    Files.writeString(
        config,
        Files.readString(config)
            .replace("refers-to: [", "refers-to: [pantry, ")
            .replace(
                "  partners:\n",
                """
                  partners:
                    pantry: {name: Pantry, locations: [{name: Hall}, {name: Annex}, {name: Park House}], fhir: {guide: %s, exchange: transaction, poll: 0, send-to: "http://127.0.0.1:%d/pantry"}}
                """
                    .formatted(GUIDES.get("pantry"), fhir.getAddress().getPort())));
    return this;
  }

  Site sending(BiFunction<Long, String, byte[]> referrals) {
    this.referrals = referrals;
    return this;
  }

  /**
   * In place of v2, each referral is made by this call, which has its number. Null goes back to v2.
   */
  void referBy(LongConsumer referrer) {
    otherReferrer = referrer;
  }

  /** Adds lines under the key gateway. */
  Site with(String lines) throws IOException {
    Files.writeString(config, lines.indent(2), StandardOpenOption.APPEND);
    return this;
  }

  Site start(Path jar, String... options) throws IOException {
    return launch(jar, config, options);
  }

  /** Starts another node on the same database and broker. */
  void addNode() throws IOException {
    GatewayClient own = GatewayClient.onFreePorts();
    launch(
        Jar.FILE,
        Files.writeString(
            folder.resolve("second.yml"),
            Files.readString(config)
                .replace(folder.resolve("data").toString(), folder.resolve("second").toString())
                .replace("listen: " + ports.httpPort(), "listen: " + own.httpPort())
                .replace("listen: " + ports.mllpPort(), "listen: " + own.mllpPort())));
    listeners.add(own);
  }

  private Site launch(Path jar, Path file, String... options) throws IOException {
    List<String> all = Stream.concat(Stream.of(options), Benchmark.OPTIONS.stream()).toList();
    Jar gateway = Jar.asService(jar, folder, all, "serve", "--config", file);
    gateways.add(gateway);
    gateway.ready();
    return this;
  }

  private void answerAs(String recipient) {
    Optional.ofNullable(slow.get(recipient)).ifPresent(Uninterruptibles::sleepUninterruptibly);
  }

  private void count(String recipient) {
    deliveredTo.add(recipient);
    delivered.incrementAndGet();
  }

  Sql database() {
    return database;
  }

  void pause(boolean paused) {
    database()
        .run(
            paused
                ? "INSERT INTO pause VALUES ('centre', 0), ('studio', 0), ('rehab', 0)"
                : "DELETE FROM pause");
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
                ? call(more)
                : converse(
                    listeners.get(next.getAndIncrement() % listeners.size()), more, recipients);
    for (Future<List<Double>> each :
        threads.invokeAll(Collections.nCopies(CONNECTIONS, connection))) {
      times.addAll(each.get());
    }
    return new Sent(times.size() / Benchmark.secondsSince(start), times);
  }

  /**
   * Sends for so long, with no more on their way than keeps both halves of the gateway busy, and
   * waits for the last.
   */
  Flow flow(Duration time, String... recipients) throws InterruptedException, ExecutionException {
    long start = System.nanoTime();
    long before = delivered.get();
    Callable<Boolean> inTime = during(time);
    Sent intake =
        send(
            () -> {
              while (sent.get() - stuck - delivered.get() > UNDER_WAY && inTime.call()) {
                Thread.sleep(50);
              }
              return inTime.call();
            },
            recipients);
    Waiting.whileItFalls(() -> (int) (sent.get() - stuck - delivered.get()), 20);
    return new Flow((delivered.get() - before) / Benchmark.secondsSince(start), intake.p99());
  }

  /** Ends the FHIR recipients' server, with so many referrals waiting for it. */
  void breakDown(int backlog) throws InterruptedException, ExecutionException {
    pause(true);
    AtomicInteger left = new AtomicInteger(backlog);
    send(() -> left.getAndDecrement() > 0, "centre");
    stuck += backlog;
    fhir.stop(0);
    pause(false);
  }

  static Callable<Boolean> during(Duration time) {
    Instant end = Instant.now().plus(time);
    return () -> Instant.now().isBefore(end);
  }

  private List<Double> call(Callable<Boolean> more) throws Exception {
    List<Double> times = new ArrayList<>();
    while (more.call()) {
      long start = System.nanoTime();
      otherReferrer.accept(sent.getAndIncrement());
      times.add(1000 * Benchmark.secondsSince(start));
    }
    return times;
  }

  private List<Double> converse(GatewayClient node, Callable<Boolean> more, String[] recipients)
      throws Exception {
    List<Double> times = new ArrayList<>();
    try (MllpSocket socket = node.connect()) {
      while (more.call()) {
        long number = sent.getAndIncrement();
        byte[] message = referrals.apply(number, recipients[(int) (number % recipients.length)]);
        long start = System.nanoTime();
        String answer = new String(socket.exchange(message), UTF_8);
        times.add(1000 * Benchmark.secondsSince(start));
        if (!answer.contains("\rMSA|AA|")) {
          throw new IllegalStateException(answer);
        }
      }
    }
    return times;
  }

  private Void acknowledge() throws IOException {
    while (true) {
      try (MllpSocket socket = new MllpSocket(v2.accept())) {
        Hl7 message = new Hl7(new String(socket.read().orElseThrow(), UTF_8));
        answerAs("rehab");
        socket.write(message.ack("AA").getBytes(UTF_8));
        count("rehab");
      }
    }
  }

  @Override
  public void close() throws IOException {
    for (Jar gateway : gateways) {
      gateway
          .output()
          .lines()
          .filter(line -> line.matches(".*(ERROR|OutOfMemory).*"))
          .limit(5)
          .forEach(System.out::println);
      gateway.terminate();
      gateway.exitStatus();
      gateway.close();
    }
    fhir.stop(0);
    v2.close();
    threads.shutdownNow();
    FileSystemUtils.deleteRecursively(folder);
  }
}
