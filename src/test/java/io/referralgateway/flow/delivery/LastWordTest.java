package io.referralgateway.flow.delivery;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.AdviceWith;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each test has a partner of its own, and changes something once a delivery to it has been written
 * and before it is sent.
 */
@Tag("server")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class LastWordTest {
  private static final List<String> RECIPIENTS =
      List.of("busy", "paused", "lean", "mapped", "careful", "cancelled", "damaged", "closed");
  private static final MllpPeer PEER = new MllpPeer(0);
  private static final Map<String, Runnable> ONCE_WRITTEN = new ConcurrentHashMap<>();

  @TempDir static Path folder;
  private static SeparateGateway gateway;

  private static String keys(String changed, String setting) {
    return """
    mappings-dir: '%s'
    delivery.timeout: 10m
    partners:
      clinic: {name: Clinic, refers-to: %s, hl7v2.facility: CLINIC}
    """
            .formatted(folder.resolve("mappings"), RECIPIENTS)
        + RECIPIENTS.stream()
            .map(
                id ->
                    "  %1$s: {name: %1$s, %2$s hl7v2: {facility: %1$S, send-to: 'mllp://127.0.0.1:%3$d'}}%n"
                        .formatted(id, id.equals(changed) ? setting + "," : "", PEER.port()))
            .collect(joining());
  }

  @BeforeAll
  static void start() throws Exception {
    Files.createDirectories(folder.resolve("mappings"));
    gateway = new SeparateGateway(folder);
    gateway.start(keys("", ""));
    AdviceWith.adviceWith(
        gateway.bean(CamelContext.class),
        "try",
        false,
        route ->
            route
                .weaveById("last-word")
                .before()
                .process(
                    exchange ->
                        Optional.ofNullable(
                                ONCE_WRITTEN.remove(
                                    exchange
                                        .getVariable("attempt", DeliveryAttempt.class)
                                        .partner()
                                        .id()))
                            .ifPresent(Runnable::run)));
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    PEER.close();
  }

  private static String rows(Ref ref) {
    return "delivery WHERE step = 1 AND referral_id = (SELECT id FROM referral WHERE placer_id = '"
        + ref.number
        + "') AND ";
  }

  private static void await(Ref ref, String condition) {
    Waiting.until(() -> gateway.database().count(rows(ref) + condition), found -> found == 1);
  }

  private static Ref refer(String recipient, Runnable onceWritten) {
    Ref ref = Ref.to(recipient).plus("OBX|1|ST|^Plantedtest||reactive");
    CompletableFuture<Boolean> written = new CompletableFuture<>();
    ONCE_WRITTEN.put(
        recipient,
        () -> {
          boolean stored = gateway.database().count(rows(ref) + "payload IS NOT NULL") == 1;
          onceWritten.run();
          written.complete(stored);
        });
    gateway.client.refer(ref);
    assertThat(written).succeedsWithin(Waiting.PATIENCE).isEqualTo(true);
    return ref;
  }

  private static void change(String partner, String setting) {
    gateway.edit(keys(partner, setting));
    Object wanted = Setup.load(gateway.config()).directory().byId(partner).orElseThrow().settings();
    Waiting.until(
        () -> gateway.bean(Setup.class).directory().byId(partner).orElseThrow().settings(),
        wanted::equals);
  }

  private static void whilePaused(String recipient, Runnable work) {
    gateway.database().run("INSERT INTO pause VALUES ('" + recipient + "', 0)");
    work.run();
    gateway.database().run("DELETE FROM pause");
  }

  @Test
  void aBacklogArrivesOnceEachAndInItsOrder() {
    List<Ref> refs = Stream.generate(() -> Ref.to("busy")).limit(48).toList();
    List<String> arrived = new CopyOnWriteArrayList<>();
    refs.forEach(
        ref ->
            PEER.script(
                ref,
                (message, socket) -> {
                  arrived.add(message.number());
                  MllpPeer.acks("AA").to(message, socket);
                }));

    whilePaused("busy", () -> refs.forEach(gateway.client::refer));

    refs.forEach(ref -> await(ref, "state = 'DELIVERED' AND tries = 1 AND written = 1"));
    assertThat(arrived).isEqualTo(refs.stream().map(ref -> ref.number).toList());
  }

  @Test
  void aPauseHoldsAtOnceAndTheTryDoesNotCount() {
    Ref ref =
        refer("paused", () -> gateway.database().run("INSERT INTO pause VALUES ('paused', 0)"));

    await(
        ref,
        "state = 'PENDING' AND tries = 0 AND written = 0 AND payload IS NULL AND node IS NULL");
    assertThat(PEER.received(ref.number)).isEmpty();

    gateway.database().run("DELETE FROM pause");
    await(ref, "state = 'DELIVERED' AND tries = 1");
  }

  @Test
  void aPartnerThatHasSinceBeenSetToTheMinimumGetsNoMore() {
    Ref ref = refer("lean", () -> change("lean", "receives: minimum"));

    assertThat(PEER.awaitMessages(ref.number, 1).get(0).text())
        .contains("Prediabetes")
        .doesNotContain("Plantedtest");
  }

  @Test
  void aFieldRuleThatHasSinceBeenAddedApplies() {
    Ref ref =
        refer(
            "mapped",
            () -> {
              Object before = gateway.bean(Setup.class).mappings().forPartner("mapped");
              Unchecked.get(
                  () ->
                      Files.writeString(
                          folder.resolve("mappings/fields.csv"),
                          "direction,field,action,value\nout,MSH-8,set,Ruled\n"));
              Waiting.until(
                  () -> gateway.bean(Setup.class).mappings().forPartner("mapped"),
                  now -> !now.equals(before));
            });

    assertThat(PEER.awaitMessages(ref.number, 1).get(0).get("MSH-8")).isEqualTo("Ruled");
  }

  @Test
  void whatTheGateNowHoldsIsNeitherSentNorCountedAsSeen() {
    Ref ref = refer("careful", () -> change("careful", "requires-consent: true"));

    await(ref, "state = 'HELD' AND written = 0 AND payload IS NULL AND reason LIKE '%no consent%'");
    assertThat(gateway.client.refer(ref.as("I14")).get("RF1-1.4")).isEqualTo("cancelled");
    assertThat(PEER.received(ref.number)).isEmpty();
  }

  @Test
  void aCancellationThatHasSinceComeFollowsItsRequest() {
    Ref ref = Ref.to("cancelled");
    ONCE_WRITTEN.put("cancelled", () -> gateway.client.refer(ref.as("I14")));

    gateway.client.refer(ref);

    assertThat(PEER.awaitMessages(ref.number, 2))
        .map(message -> message.get("MSH-9.2"))
        .containsExactly("I12", "I14");
  }

  @Test
  void aReferralThatCannotBeReadFailsInItsOwnTryAndKeepsNoOtherBack() {
    Ref damaged = Ref.to("damaged");
    Ref next = Ref.to("damaged");

    whilePaused(
        "damaged",
        () -> {
          Stream.of(damaged, next).forEach(gateway.client::refer);
          gateway
              .database()
              .run(
                  "UPDATE revision SET packed_content = SUBSTR(packed_content, 1, 20) WHERE referral_id = (SELECT id FROM referral WHERE placer_id = '%s')"
                      .formatted(damaged.number));
        });

    await(damaged, "tries > 0 AND reason LIKE '%the gateway failed%'");
    await(next, "state = 'DELIVERED' AND tries = 1");
  }

  /** It ends the gateway that has the hook, so it comes last. */
  @Test
  @Order(Integer.MAX_VALUE)
  void aGatewayThatStopsFinishesItsTryAndBeginsNoOther() {
    List<Ref> refs = Stream.generate(() -> Ref.to("closed")).limit(3).toList();
    Semaphore answer = new Semaphore(0);
    PEER.script(
        refs.get(0),
        (message, socket) -> {
          answer.acquireUninterruptibly();
          MllpPeer.acks("AA").to(message, socket);
        });
    whilePaused("closed", () -> refs.forEach(gateway.client::refer));
    PEER.awaitMessages(refs.get(0).number, 1);
    CamelContext camel = gateway.bean(CamelContext.class);

    CompletableFuture<Void> closing = CompletableFuture.runAsync(gateway::close);
    Waiting.until(camel::isStopping, begun -> begun);
    answer.release();
    closing.join();

    assertThat(gateway.database().count(rows(refs.get(0)) + "state = 'DELIVERED'")).isOne();
    assertThat(refs.subList(1, 3))
        .allMatch(
            ref ->
                gateway
                        .database()
                        .count(rows(ref) + "state = 'PENDING' AND tries = 0 AND node IS NULL")
                    == 1);
  }
}
