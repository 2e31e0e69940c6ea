package io.referralgateway.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.io.Closer;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.ArtemisServer;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.PostgresServer;
import io.referralgateway.support.sample.Ref;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Two packaged jars on PostgreSQL and the standalone broker, which the tests of a class share. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class OnTwoNodes {
  final ReferralTraffic traffic = new ReferralTraffic();
  private final ExecutorService racers = Executors.newCachedThreadPool();
  Path folder;
  PostgresServer postgres;
  ArtemisServer broker;
  Deployment nodes;

  @BeforeAll
  void start(@TempDir Path temporary) throws IOException {
    folder = temporary;
    postgres = new PostgresServer();
    broker = new ArtemisServer(folder);
    Map<String, String> variables = new HashMap<>(traffic.variables());
    variables.putAll(
        Map.of(
            "DATABASE_URL",
            postgres.newDatabase(),
            "DATABASE_PASSWORD",
            PostgresServer.PASSWORD,
            "BROKER_URL",
            broker.url(),
            "BROKER_PASSWORD",
            ArtemisServer.PASSWORD));
    // What a node sends says which one it is.
    String more =
        """
        folder: {path: '%s', settle: 0s}
        partners.centre.fhir.send-token: node-${NODE}
        partners.polled: {name: Polled, refers-to: [centre], fhir: {new-tasks: "owner=Organization/hub", guide: bser-2.0.0-ballot, exchange: transaction, poll: 250ms, send-token: "node-${NODE}", send-to: "http://127.0.0.1:%d/polled"}}
        """
            .formatted(Files.createDirectories(folder.resolve("in")), traffic.centre.port());
    traffic.centre.at(
        "/polled/Task", FhirPeer.answers(200, new Bundle().setType(Bundle.BundleType.SEARCHSET)));
    nodes = new Deployment(folder, "compose.nodes.yml", variables, traffic.settings() + more);
    nodes.startAll();
  }

  @AfterAll
  void stop() throws IOException {
    racers.shutdownNow();
    try (Closer all = Closer.create()) {
      Stream.<Closeable>of(postgres, broker, traffic, nodes)
          .filter(Objects::nonNull)
          .forEach(all::register);
    }
  }

  void awaitReadiness(int status) {
    for (GatewayClient node : nodes.ports) {
      Waiting.until(
          () -> new WebVisitor(node).get("/actuator/health/readiness").status(),
          found -> found == status);
    }
  }

  /** Its number is none that the ordeal counts. */
  static Ref ref() {
    Ref ref = Ref.any();
    return ref.with("RF1-6", number(ref));
  }

  static String number(Ref ref) {
    return "RACE-" + ref.number;
  }

  void drop(Ref ref) throws IOException {
    Files.move(
        Files.write(folder.resolve(ref.number), ref.bytes()),
        folder.resolve("in").resolve(ref.number + ".hl7"));
  }

  int lastPoller() {
    return senderOf(Iterables.getLast(traffic.centre.receivedAt("/polled")));
  }

  static int senderOf(FhirPeer.Call call) {
    return Integer.parseInt(call.headers().get("Authorization").get(0).replace("Bearer node-", ""));
  }

  <T> List<T> race(Function<GatewayClient, T> toFirst, Function<GatewayClient, T> toSecond) {
    List<Callable<T>> calls =
        List.of(() -> toFirst.apply(nodes.ports.get(0)), () -> toSecond.apply(nodes.ports.get(1)));
    return Unchecked.get(() -> racers.invokeAll(calls)).stream()
        .map(answer -> Unchecked.get(answer::get))
        .toList();
  }

  List<String> states(Ref ref) {
    assertThat(nodes.database().count("referral WHERE placer_id = '" + number(ref) + "'")).isOne();
    return nodes
        .database()
        .numbers(
            "SELECT step.state, number FROM step JOIN referral ON id = referral_id WHERE placer_id"
                + " = '"
                + number(ref)
                + "'")
        .entrySet()
        .stream()
        .sorted(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .toList();
  }

  void awaitNoneOpen() {
    Waiting.until(
        () -> nodes.database().count("delivery WHERE state IN ('PENDING', 'UNKNOWN')"),
        open -> open == 0);
  }
}
