package io.referralgateway.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import com.google.common.io.Closer;
import io.referralgateway.support.ArtemisServer;
import io.referralgateway.support.Client;
import io.referralgateway.support.FhirPeer;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Jar;
import io.referralgateway.support.PostgresServer;
import io.referralgateway.support.Ref;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Visitor;
import io.referralgateway.support.Waiting;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two packaged jars on PostgreSQL and the standalone broker. The tests share them, and the last
 * ones end them.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class TwoNodesIT {
  private static final int RACES = 12;

  private final Loops loops = new Loops();
  private final ExecutorService racers = Executors.newCachedThreadPool();
  private Path folder;
  private PostgresServer postgres;
  private ArtemisServer broker;
  private Deployment nodes;

  @BeforeAll
  void start(@TempDir Path temporary) throws IOException {
    folder = temporary;
    postgres = new PostgresServer();
    broker = new ArtemisServer(folder);
    Map<String, String> variables = new HashMap<>(loops.variables());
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
        partners.polled: {name: Polled, fhir: {guide: bser-2.0.0-ballot, exchange: transaction, poll: 250ms, send-token: "node-${NODE}", send-to: "http://127.0.0.1:%d/polled"}}
        """
            .formatted(Files.createDirectories(folder.resolve("in")), loops.centre.port());
    loops.centre.at(
        "/polled/Task", FhirPeer.answers(200, new Bundle().setType(Bundle.BundleType.SEARCHSET)));
    nodes = new Deployment(folder, "compose.nodes.yml", variables, loops.settings() + more);
    nodes.startAll();
    nodes.database().run("INSERT INTO poll VALUES ('polled', 0)");
  }

  @AfterAll
  void stop() throws IOException {
    racers.shutdownNow();
    try (Closer all = Closer.create()) {
      Stream.<Closeable>of(postgres, broker, loops, nodes)
          .filter(Objects::nonNull)
          .forEach(all::register);
    }
  }

  @Test
  @org.junit.jupiter.api.Order(1)
  void duplicatesThatRaceToBothNodesMakeOneReferralWithOneAnswer() {
    List<Ref> refs = Stream.generate(TwoNodesIT::ref).limit(RACES).toList();
    for (Ref ref : refs) {
      List<Hl7> answers = race(client -> client.refer(ref), client -> client.refer(ref));
      assertThat(answers.get(0)).isEqualTo(answers.get(1));
    }
    List<Ref> renumbered = Stream.generate(TwoNodesIT::ref).limit(RACES).toList();
    renumbered.forEach(
        ref -> race(client -> client.refer(ref), client -> client.refer(ref.as("I12"))));
    awaitNoneOpen();

    assertThat(Stream.concat(refs.stream(), renumbered.stream()))
        .allSatisfy(
            ref -> {
              assertThat(states(ref)).containsExactly("REQUESTED");
              assertThat(
                      loops.centre.received(number(ref)).stream()
                          .map(FhirPeer.Call::body)
                          .distinct())
                  .hasSize(1);
            });
    assertThat(loops.centre.receivedAt("/centre").stream().map(TwoNodesIT::senderOf))
        .contains(0, 1);
  }

  @Test
  @org.junit.jupiter.api.Order(2)
  void updatesThatRaceArriveInTheOrderInWhichTheyWereTaken() {
    List<Ref> refs = Stream.generate(TwoNodesIT::ref).limit(RACES).toList();
    refs.forEach(nodes.ports.get(0)::refer);
    for (Ref ref : refs) {
      Bundle request = loops.centre.awaitBundle(number(ref), 1);
      List<Client.Reply> replies =
          race(
              client ->
                  client.message("centre", Client.update(request, TaskStatus.ACCEPTED, "3.0")),
              client ->
                  client.message("centre", Client.update(request, TaskStatus.COMPLETED, "7.0")));
      assertThat(replies.get(1).status()).isEqualTo(200);
      assertThat(replies.get(0).status()).isIn(200, 409);
    }
    awaitNoneOpen();

    for (Ref ref : refs) {
      List<String> taken = states(ref);
      assertThat(taken)
          .isIn(List.of("REQUESTED", "ACCEPTED", "COMPLETED"), List.of("REQUESTED", "COMPLETED"));
      assertThat(
              loops.clinic.received(number(ref)).stream()
                  .map(rri -> rri.get("RF1-1.4").toUpperCase(Locale.ROOT)))
          .isEqualTo(taken.subList(1, taken.size()));
    }
    nodes
        .database()
        .run(
            "UPDATE message SET outcome = 'DISMISSED' WHERE outcome = 'REFUSED' AND cause ="
                + " 'CONFLICT'");
  }

  @Test
  @org.junit.jupiter.api.Order(3)
  void oneNodePollsAndReadsTheFolderAndTheOtherFinishesItsWorkWhenItIsKilled() throws IOException {
    int onDuty =
        senderOf(
            Waiting.until(() -> loops.centre.receivedAt("/polled"), polls -> polls.size() > 10)
                .get(0));
    Jar other = nodes.node(1 - onDuty);
    int logged = other.output().length();
    List<Ref> filed = Stream.generate(TwoNodesIT::ref).limit(RACES).toList();
    CountDownLatch killed = new CountDownLatch(1);
    CountDownLatch underWay = new CountDownLatch(1);
    for (Ref ref : filed) {
      loops.centre.script(
          number(ref),
          (call, exchange) -> {
            exchange.sendResponseHeaders(200, 0);
            while (senderOf(call) == onDuty && !killed.await(300, TimeUnit.MILLISECONDS)) {
              underWay.countDown();
              exchange.getResponseBody().write(' ');
              exchange.getResponseBody().flush();
            }
          });
      drop(ref);
    }
    Waiting.until(
        () -> folder.resolve("in/done").toFile().list(),
        done -> done != null && done.length == RACES);
    Waiting.until(underWay::getCount, count -> count == 0);
    assertThat(loops.centre.receivedAt("/polled").stream().map(TwoNodesIT::senderOf))
        .containsOnly(onDuty);
    assertThat(other.output().substring(logged)).doesNotContain("from clinic");

    nodes.kill(onDuty);
    killed.countDown();
    Ref later = ref();
    drop(later);

    loops.centre.awaitCalls(number(later), 1);
    awaitNoneOpen();
    assertThat(other.output())
        .contains("This node is on duty", "taken over from a gateway that has ended");
    assertThat(filed)
        .allSatisfy(
            ref ->
                assertThat(senderOf(Iterables.getLast(loops.centre.received(number(ref)))))
                    .isEqualTo(1 - onDuty));
    Waiting.until(
        () -> senderOf(Iterables.getLast(loops.centre.receivedAt("/polled"))),
        sender -> sender != onDuty);
    nodes.start(onDuty);
  }

  @Test
  @org.junit.jupiter.api.Order(4)
  void nothingThatWasAcknowledgedIsLostDoubledOrOvertaken() throws IOException {
    Ordeal.Fault brokerDown =
        more -> {
          broker.close();
          int before = loops.acknowledged.size();
          more.run();
          // Messages are still taken, unless every sender is waiting for a delivery.
          Waiting.until(
              () -> loops.acknowledged.size() > before || loops.areAllBusy(), taken -> taken);
          broker.start();
        };
    Ordeal.Fault databaseDown =
        more -> {
          nodes.startAll(); // One that finds no database at its start says so, and ends.
          postgres.stop();
          more.run();
          loops.awaitNegativeAnswers(3);
          awaitReadiness(503);
          postgres.start();
          awaitReadiness(200);
        };
    new Ordeal(nodes, loops, folder)
        .run(
            List.of(brokerDown, databaseDown),
            () -> nodes.database().run("DO 'BEGIN DROP OWNED BY gateway; END'"));
  }

  private void awaitReadiness(int status) {
    for (Client node : nodes.ports) {
      Waiting.until(
          () -> new Visitor(node).get("/actuator/health/readiness").status(),
          found -> found == status);
    }
  }

  /** Its number is none that the ordeal counts. */
  private static Ref ref() {
    Ref ref = Ref.any();
    return ref.with("RF1-6", number(ref));
  }

  private static String number(Ref ref) {
    return "RACE-" + ref.number;
  }

  private void drop(Ref ref) throws IOException {
    Files.move(
        Files.write(folder.resolve(ref.number), ref.bytes()),
        folder.resolve("in").resolve(ref.number + ".hl7"));
  }

  private static int senderOf(FhirPeer.Call call) {
    return Integer.parseInt(call.headers().get("Authorization").get(0).replace("Bearer node-", ""));
  }

  private <T> List<T> race(Function<Client, T> toFirst, Function<Client, T> toSecond) {
    List<Callable<T>> calls =
        List.of(() -> toFirst.apply(nodes.ports.get(0)), () -> toSecond.apply(nodes.ports.get(1)));
    return Unchecked.get(() -> racers.invokeAll(calls)).stream()
        .map(answer -> Unchecked.get(answer::get))
        .toList();
  }

  private List<String> states(Ref ref) {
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

  private void awaitNoneOpen() {
    Waiting.until(
        () -> nodes.database().count("delivery WHERE state IN ('PENDING', 'UNKNOWN')"),
        open -> open == 0);
  }
}
