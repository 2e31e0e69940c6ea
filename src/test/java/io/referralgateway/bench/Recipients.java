package io.referralgateway.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Multiset;
import com.google.common.util.concurrent.Uninterruptibles;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.support.Hl7;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A FHIR server and an MLLP listener that take everything, count it, and do next to nothing. */
final class Recipients implements AutoCloseable {

  static final String GUIDE = "bser-2.0.0-ballot";

  /** The FHIR recipients and their guides. */
  static final Map<String, String> GUIDES =
      ImmutableMap.of("centre", GUIDE, "studio", "pa-1.0.1", "pantry", "sdoh-3.0.0");

  final Multiset<String> delivered = ConcurrentHashMultiset.create();

  /** How long each slow recipient takes to answer. */
  final Map<String, Duration> slow = new ConcurrentHashMap<>();

  /** The first bundles that arrived, by recipient. */
  final Map<String, BlockingQueue<String>> bundles =
      Maps.toMap(GUIDES.keySet(), unused -> new ArrayBlockingQueue<>(200));

  private final HttpServer fhir;
  private final ServerSocket v2 = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();

  Recipients() throws IOException {
    System.setProperty("sun.net.httpserver.nodelay", "true");
    fhir = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    fhir.createContext("/", this::takeBundle);
    fhir.setExecutor(threads);
    fhir.start();
    var unused = threads.submit(this::accept);
  }

  int fhirPort() {
    return fhir.getAddress().getPort();
  }

  int mllpPort() {
    return v2.getLocalPort();
  }

  void stopFhir() {
    fhir.stop(0);
  }

  private void takeBundle(HttpExchange exchange) throws IOException {
    try (exchange) {
      String recipient = exchange.getRequestURI().getPath().split("/", -1)[1];
      answerAs(recipient);
      bundles.get(recipient).offer(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
      exchange.sendResponseHeaders(200, -1);
      delivered.add(recipient);
    }
  }

  private Void accept() throws IOException {
    while (true) {
      MllpSocket socket = new MllpSocket(v2.accept());
      var unused = threads.submit(() -> acknowledge(socket));
    }
  }

  private Void acknowledge(MllpSocket socket) throws IOException {
    try (socket) {
      for (Optional<byte[]> next = socket.read(); next.isPresent(); next = socket.read()) {
        answerAs("rehab");
        socket.write(new Hl7(new String(next.get(), UTF_8)).ack("AA").getBytes(UTF_8));
        delivered.add("rehab");
      }
    }
    return null;
  }

  private void answerAs(String recipient) {
    Optional.ofNullable(slow.get(recipient)).ifPresent(Uninterruptibles::sleepUninterruptibly);
  }

  @Override
  public void close() throws IOException {
    stopFhir();
    v2.close();
    threads.shutdownNow();
  }
}
