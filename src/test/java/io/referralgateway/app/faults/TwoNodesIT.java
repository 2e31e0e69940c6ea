package io.referralgateway.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** The last test ends the nodes, so they run in order. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Tag("jar")
class TwoNodesIT extends OnTwoNodes {
  private static final int RACES = 12;

  @Test
  @Order(0)
  void eachNodeTakesUpAPartnerFromAFileThatItImportsAndAFaultOnOneIsKnownToAll()
      throws IOException {
    Files.writeString(
        folder.resolve("more.yml"),
        "  partners.late: {name: Late, token: late-secret-token-0123456789, fhir: {guide:"
            + " bser-2.0.0-ballot, exchange: hosted}}\n",
        StandardOpenOption.APPEND);
    nodes.ports.forEach(
        node -> Waiting.until(() -> node.get("late", "/Task").status(), status -> status == 200));

    Path own = folder.resolve("node-1.yml");
    String good = Files.readString(own);
    Files.writeString(own, good + "gateway: [");
    Waiting.until(() -> nodes.database().count("config_fault"), count -> count == 1);
    assertThat(nodes.ports.get(1).get("late", "/Task").status()).isEqualTo(200);
    Files.writeString(own, good);
    Waiting.until(() -> nodes.database().count("config_fault"), count -> count == 0);
  }

  @Test
  @Order(1)
  void duplicatesThatRaceToBothNodesMakeOneReferralWithOneAnswer() {
    List<Ref> refs = Stream.generate(OnTwoNodes::ref).limit(RACES).toList();
    for (Ref ref : refs) {
      List<Hl7> answers = race(client -> client.refer(ref), client -> client.refer(ref));
      assertThat(answers.get(0)).isEqualTo(answers.get(1));
    }
    List<Ref> renumbered = Stream.generate(OnTwoNodes::ref).limit(RACES).toList();
    renumbered.forEach(
        ref -> race(client -> client.refer(ref), client -> client.refer(ref.as("I12"))));
    awaitNoneOpen();

    assertThat(Stream.concat(refs.stream(), renumbered.stream()))
        .allSatisfy(
            ref -> {
              assertThat(states(ref)).containsExactly("REQUESTED");
              assertThat(
                      traffic.centre.received(number(ref)).stream()
                          .map(FhirPeer.Call::body)
                          .distinct())
                  .hasSize(1);
            });
    assertThat(traffic.centre.receivedAt("/centre").stream().map(OnTwoNodes::senderOf))
        .contains(0, 1);
  }

  @Test
  @Order(2)
  void updatesThatRaceArriveInTheOrderInWhichTheyWereTaken() {
    List<Ref> refs = Stream.generate(OnTwoNodes::ref).limit(RACES).toList();
    refs.forEach(nodes.ports.get(0)::refer);
    for (Ref ref : refs) {
      Bundle request = traffic.centre.awaitBundle(number(ref), 1);
      List<GatewayClient.Reply> replies =
          race(
              client ->
                  client.message(
                      "centre", GatewayClient.update(request, TaskStatus.ACCEPTED, "3.0")),
              client ->
                  client.message(
                      "centre", GatewayClient.update(request, TaskStatus.COMPLETED, "7.0")));
      assertThat(replies.get(1).status()).isEqualTo(200);
      assertThat(replies.get(0).status()).isIn(200, 409);
    }
    awaitNoneOpen();

    for (Ref ref : refs) {
      List<String> taken = states(ref);
      assertThat(taken)
          .isIn(List.of("REQUESTED", "ACCEPTED", "COMPLETED"), List.of("REQUESTED", "COMPLETED"));
      assertThat(
              traffic.clinic.received(number(ref)).stream()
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
  @Order(3)
  void oneNodePollsAndReadsTheFolderAndTheOtherFinishesItsWorkWhenItIsKilled() throws IOException {
    int onDuty =
        senderOf(
            Waiting.until(() -> traffic.centre.receivedAt("/polled"), polls -> polls.size() > 10)
                .get(0));
    Jar other = nodes.node(1 - onDuty);
    int logged = other.output().length();
    List<Ref> filed = Stream.generate(OnTwoNodes::ref).limit(RACES).toList();
    CountDownLatch killed = new CountDownLatch(1);
    CountDownLatch underWay = new CountDownLatch(1);
    for (Ref ref : filed) {
      traffic.centre.script(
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
    assertThat(traffic.centre.receivedAt("/polled").stream().map(OnTwoNodes::senderOf))
        .containsOnly(onDuty);
    assertThat(other.output().substring(logged)).doesNotContain("from clinic");

    nodes.kill(onDuty);
    killed.countDown();
    Ref later = ref();
    drop(later);

    traffic.centre.awaitCalls(number(later), 1);
    awaitNoneOpen();
    assertThat(other.output())
        .contains("This node is on duty", "taken over from a gateway that has ended");
    assertThat(filed)
        .allSatisfy(
            ref ->
                assertThat(senderOf(Iterables.getLast(traffic.centre.received(number(ref)))))
                    .isEqualTo(1 - onDuty));
    Waiting.until(this::lastPoller, sender -> sender != onDuty);
    nodes.start(onDuty);
  }

  @Test
  @Order(4)
  @Tag("long-form")
  void theOtherNodeTakesOverFromOneThatIsFrozenAndKeepsTheDutyWhenThatThaws() throws IOException {
    nodes.startAll();
    int onDuty = lastPoller();
    nodes.node(onDuty).freeze(true);
    List<Ref> refs = Stream.generate(OnTwoNodes::ref).limit(RACES).toList();
    try {
      refs.forEach(nodes.ports.get(1 - onDuty)::refer);
      awaitNoneOpen();
      Waiting.until(this::lastPoller, sender -> sender != onDuty);
    } finally {
      nodes.node(onDuty).freeze(false);
    }

    awaitReadiness(200);
    Ref later = ref();
    nodes.ports.get(onDuty).refer(later);
    awaitNoneOpen();
    int polled = traffic.centre.receivedAt("/polled").size();
    assertThat(
            Waiting.until(
                    () -> traffic.centre.receivedAt("/polled"), polls -> polls.size() > polled + 10)
                .stream()
                .skip(polled)
                .map(OnTwoNodes::senderOf))
        .containsOnly(1 - onDuty);
    assertThat(Stream.concat(refs.stream(), Stream.of(later)))
        .allSatisfy(ref -> assertThat(traffic.centre.received(number(ref))).hasSize(1));
  }

  @Test
  @Order(5)
  void nothingThatWasAcknowledgedIsLostDoubledOrOvertaken() throws IOException {
    FaultScenario.Fault brokerDown =
        more -> {
          broker.close();
          int before = traffic.acknowledged.size();
          more.run();
          // Messages are still taken, unless every sender is waiting for a delivery.
          Waiting.until(
              () -> traffic.acknowledged.size() > before || traffic.areAllBusy(), taken -> taken);
          broker.start();
        };
    FaultScenario.Fault databaseDown =
        more -> {
          nodes.startAll(); // One that finds no database at its start says so, and ends.
          postgres.stop();
          more.run();
          traffic.awaitNegativeAnswers(3);
          awaitReadiness(503);
          postgres.start();
          awaitReadiness(200);
        };
    new FaultScenario(nodes, traffic, folder)
        .run(
            List.of(brokerDown, databaseDown),
            () -> nodes.database().run("DO 'BEGIN DROP OWNED BY gateway; END'"));
  }
}
