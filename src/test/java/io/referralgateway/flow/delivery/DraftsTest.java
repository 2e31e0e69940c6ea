package io.referralgateway.flow.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.support.Hl7;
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
import java.util.concurrent.Semaphore;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.test.util.ReflectionTestUtils;

/**
 * Each test has a partner of its own keep an answer back, until the referral behind it has been
 * drafted.
 */
@Tag("server")
class DraftsTest {

  private static final List<String> RECIPIENTS =
      List.of("plain", "lean", "mapped", "cancelled", "careful", "faulty");
  private static final MllpPeer PEER = new MllpPeer(0);
  @TempDir static Path folder;
  private static SeparateGateway gateway;

  private final Semaphore answer = new Semaphore(0);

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
            .collect(Collectors.joining());
  }

  @BeforeAll
  static void start() throws IOException {
    Files.createDirectories(folder.resolve("mappings"));
    gateway = new SeparateGateway(folder);
    gateway.start(keys("", ""));
  }

  @AfterEach
  void letThePartnerAnswer() {
    answer.release();
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    PEER.close();
  }

  private static String deliveryOf(Ref ref) {
    return "delivery WHERE step = 1 AND referral_id = (SELECT id FROM referral WHERE placer_id = '"
        + ref.number
        + "') AND ";
  }

  private static void awaitDelivery(Ref ref, String condition) {
    Waiting.until(() -> gateway.database().count(deliveryOf(ref) + condition), found -> found == 1);
  }

  private void queueBehindAnother(String recipient, Ref ref, Runnable meanwhile) {
    Ref first = Ref.to(recipient);
    PEER.script(
        first,
        (message, socket) -> {
          answer.acquireUninterruptibly();
          MllpPeer.acks("AA").to(message, socket);
        });
    gateway.database().run("INSERT INTO pause VALUES ('" + recipient + "', 0)");
    Stream.of(first, ref).forEach(gateway.client::refer);
    meanwhile.run();
    gateway.database().run("DELETE FROM pause");
    PEER.awaitMessages(first.number, 1);
  }

  private Ref drafted(String recipient) {
    Ref ref = Ref.to(recipient).plus("OBX|1|ST|^Plantedtest||reactive");
    queueBehindAnother(recipient, ref, () -> {});
    Waiting.until(
        () ->
            draftedIds(gateway)
                .anyMatch(
                    id -> gateway.database().count(deliveryOf(ref) + "id = '" + id + "'") == 1),
        found -> found);
    assertThat(
            gateway
                .database()
                .count(deliveryOf(ref) + "state = 'PENDING' AND tries = 0 AND written = 0"))
        .as("a draft changes nothing")
        .isOne();
    return ref;
  }

  static Stream<String> draftedIds(SeparateGateway gateway) {
    Map<?, ?> drafts =
        (Map<?, ?>) ReflectionTestUtils.getField(gateway.bean(Drafts.class), "byDelivery");
    return drafts.entrySet().stream()
        .filter(
            each ->
                each.getValue() instanceof CompletableFuture<?> draft
                    && draft.isDone()
                    && !draft.join().equals(Optional.empty()))
        .map(each -> (String) each.getKey());
  }

  private static void change(String partner, String setting) {
    gateway.edit(keys(partner, setting));
    Object wanted = Setup.load(gateway.config()).directory().byId(partner).orElseThrow().settings();
    Waiting.until(
        () -> gateway.bean(Setup.class).directory().byId(partner).orElseThrow().settings(),
        wanted::equals);
  }

  private static void spoilContent(Ref ref) {
    gateway
        .database()
        .run(
            "UPDATE revision SET content = 'spoilt', packed_content = NULL WHERE referral_id ="
                + " (SELECT id FROM referral WHERE placer_id = '"
                + ref.number
                + "')");
  }

  private Hl7 arrived(Ref ref) {
    answer.release();
    return PEER.awaitMessages(ref.number, 1).get(0);
  }

  @Test
  void aDraftIsSentWithoutBeingWrittenAgainAndEachRetryHasItsBytes() {
    Ref ref = drafted("plain");
    spoilContent(ref);
    PEER.script(ref, MllpPeer.acks("AR"));

    Hl7 message = arrived(ref);

    assertThat(message.text()).contains("Plantedtest", "Prediabetes", Ref.SURNAME);
    awaitDelivery(
        ref,
        "state = 'DELIVERED' AND tries = 2 AND written = 1 AND message_id = '"
            + message.get("MSH-10")
            + "'");
    assertThat(PEER.received(ref.number)).containsExactly(message, message);
  }

  @Test
  void aPartnerThatHasSinceBeenSetToTheMinimumGetsNoMore() {
    Ref ref = drafted("lean");

    change("lean", "receives: minimum");

    assertThat(arrived(ref).text()).contains("Prediabetes").doesNotContain("Plantedtest");
  }

  @Test
  void aFieldRuleThatHasSinceBeenAddedApplies() throws IOException {
    Ref ref = drafted("mapped");
    Object before = gateway.bean(Setup.class).mappings().forPartner("mapped");

    Files.writeString(
        folder.resolve("mappings/fields.csv"),
        "direction,field,action,value\nout,MSH-8,set,Ruled\n");
    Waiting.until(
        () -> gateway.bean(Setup.class).mappings().forPartner("mapped"),
        now -> !now.equals(before));

    assertThat(arrived(ref).get("MSH-8")).isEqualTo("Ruled");
  }

  @Test
  void aCancellationThatHasSinceComeFollowsItsRequest() {
    Ref ref = drafted("cancelled");

    gateway.client.refer(ref.as("I14"));
    answer.release();

    assertThat(PEER.awaitMessages(ref.number, 2))
        .map(message -> message.get("MSH-9.2"))
        .containsExactly("I12", "I14");
  }

  @Test
  void whatTheGateHoldsIsNeitherSentNorStored() {
    Ref ref = drafted("careful");

    change("careful", "requires-consent: true");
    answer.release();

    awaitDelivery(ref, "state = 'HELD' AND written = 0 AND reason LIKE '%no consent%'");
    assertThat(PEER.received(ref.number)).isEmpty();
  }

  @Test
  void whatCannotBeDraftedFailsInItsOwnTry() {
    Ref ref = Ref.to("faulty");
    queueBehindAnother("faulty", ref, () -> spoilContent(ref));

    answer.release();

    awaitDelivery(ref, "tries > 0 AND reason LIKE '%the gateway failed%'");
    Ref next = Ref.to("faulty");
    gateway.client.refer(next);
    awaitDelivery(next, "state = 'DELIVERED'");
  }
}
