package io.referralgateway.flow.delivery;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.referralgateway.config.Setup;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.ProducerTemplate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Each test has a partner of its own. Where it stops that partner's consumer, it takes the
 * consumer's place, so that nothing depends on how fast a try is.
 */
@Tag("server")
class DeliveryRoundTest {
  private static final List<String> RECIPIENTS =
      List.of("busy", "quick", "slow", "late", "changed", "careful", "ending", "damaged", "closed");
  private static final Duration LONG_MOMENT = Duration.ofHours(1);
  private static final String CLAIMED = "state = 'UNKNOWN' AND tries = 1 AND written = 1";
  private static final String UNTRIED =
      "state = 'PENDING' AND tries = 0 AND written = 0 AND node IS NULL AND message_id IS NULL";
  private static final MllpPeer PEER = new MllpPeer(0);
  @TempDir static Path folder;
  private static SeparateGateway gateway;

  private final AtomicBoolean stopping = new AtomicBoolean();

  private static String keys(String careful) {
    return """
    delivery.timeout: 10m
    partners:
      clinic: {name: Clinic, refers-to: %s, hl7v2.facility: CLINIC}
    """
            .formatted(RECIPIENTS)
        + RECIPIENTS.stream()
            .map(
                id ->
                    "  %1$s: {name: %1$s, requires-consent: %2$s, hl7v2: {facility: %1$S, send-to: 'mllp://127.0.0.1:%3$d'}}%n"
                        .formatted(id, id.equals(careful), PEER.port()))
            .collect(joining());
  }

  @BeforeAll
  static void start() {
    gateway = new SeparateGateway(folder);
    gateway.start(keys(""));
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    PEER.close();
  }

  private static List<Ref> refs(String recipient, int count) {
    return Stream.generate(() -> Ref.to(recipient)).limit(count).toList();
  }

  private static String idOf(Ref ref) {
    return Iterables.getOnlyElement(
        gateway
            .database()
            .numbers(
                "SELECT delivery.id, step FROM delivery JOIN referral ON referral.id = referral_id WHERE step = 1 AND placer_id = '%s'"
                    .formatted(ref.number))
            .keySet());
  }

  private static List<String> ids(List<Ref> refs) {
    return refs.stream().map(DeliveryRoundTest::idOf).toList();
  }

  private static boolean is(Ref ref, String condition) {
    return gateway
            .database()
            .count("delivery WHERE id = '%s' AND %s".formatted(idOf(ref), condition))
        == 1;
  }

  private static void await(List<Ref> refs, String condition) {
    refs.forEach(ref -> Waiting.until(() -> is(ref, condition), found -> found));
  }

  private static void consumer(String recipient, boolean runs) {
    var routes = gateway.bean(CamelContext.class).getRouteController();
    Unchecked.get(
        () -> {
          if (runs) {
            routes.startRoute("deliver." + recipient);
          } else {
            routes.stopRoute("deliver." + recipient);
          }
          return true;
        });
  }

  private static void referAtOnce(String recipient, List<Ref> refs, Runnable meanwhile) {
    gateway.database().run("INSERT INTO pause VALUES ('" + recipient + "', 0)");
    refs.forEach(gateway.client::refer);
    meanwhile.run();
    gateway.database().run("DELETE FROM pause");
  }

  /** Three referrals that have been drafted behind a first, and that no consumer takes. */
  private static List<Ref> drafted(String recipient) {
    consumer(recipient, false);
    List<Ref> refs = refs(recipient, 4);
    refs.forEach(gateway.client::refer);
    assertThat(gateway.bean(Dispatcher.class).claim(idOf(refs.get(0)), List.of()).first())
        .isPresent();
    List<Ref> behind = refs.subList(1, 4);
    List<String> ids = ids(behind);
    Waiting.until(() -> DraftsTest.draftedIds(gateway).toList(), found -> found.containsAll(ids));
    return behind;
  }

  private DeliveryRound round(List<Ref> refs, Duration moment, Duration lastTry) {
    DeliveryRound.Pace pace = new DeliveryRound.Pace(moment);
    pace.tryTook(lastTry.toNanos());
    return new DeliveryRound(gateway.bean(Dispatcher.class), ids(refs), pace, stopping::get);
  }

  @Test
  void aBacklogArrivesOnceEachAndInItsOrder() {
    List<Ref> refs = refs("busy", 3 * TicketBatches.LARGEST);
    List<String> arrived = new CopyOnWriteArrayList<>();
    refs.forEach(
        ref ->
            PEER.script(
                ref,
                (message, socket) -> {
                  arrived.add(message.number());
                  MllpPeer.acks("AA").to(message, socket);
                }));

    referAtOnce("busy", refs, () -> {});

    await(refs, "state = 'DELIVERED' AND tries = 1 AND written = 1");
    assertThat(arrived).isEqualTo(refs.stream().map(ref -> ref.number).toList());
    assertThat(refs).allSatisfy(ref -> assertThat(PEER.received(ref.number)).hasSize(1));
  }

  @Test
  void oneClaimTakesWhatAQuickPartnerIsAboutToGet() {
    List<Ref> refs = drafted("quick");
    DeliveryRound round = round(refs, LONG_MOMENT, Duration.ZERO);

    for (String id : ids(refs)) {
      assertThat(round.goesOn()).isTrue();
      DeliveryAttempt attempt = round.next();

      assertThat(refs).allMatch(ref -> is(ref, CLAIMED));
      assertThat(attempt.delivery().id()).isEqualTo(id);
      assertThat(attempt.unknownBefore()).isFalse();
      assertThat(gateway.bean(DeliveryStore.class).payload(id)).contains(attempt.drafted());
    }
    assertThat(round.goesOn()).isFalse();
  }

  @Test
  void nothingIsClaimedAheadForASlowPartner() {
    List<Ref> refs = drafted("slow");

    assertThat(round(refs, LONG_MOMENT, LONG_MOMENT).next()).isNotNull();

    assertThat(refs).map(ref -> is(ref, UNTRIED)).containsExactly(false, true, true);
  }

  @Test
  void aClaimWhoseTryDoesNotBeginIsGivenBackAndMeetsTheGateAgain() {
    List<Ref> refs = drafted("late");
    gateway.database().run("UPDATE delivery SET changed_at = 0 WHERE partner = 'late'");
    DeliveryRound round = round(refs, Duration.ofMillis(1), Duration.ZERO);

    assertThat(round.next()).isNotNull();

    await(refs.subList(1, 3), "changed_at > 0 AND " + UNTRIED);
    requireConsentAt("late");
    assertThat(round.next()).isNull();
    assertThat(is(refs.get(1), "state = 'HELD' AND written = 0 AND reason LIKE '%no consent%'"))
        .isTrue();
  }

  @Test
  void aReferralThatHasChangedSinceItsDraftIsNotClaimedAhead() {
    List<Ref> refs = drafted("changed");
    gateway.client.refer(refs.get(1).as("I14"));

    assertThat(round(refs, LONG_MOMENT, Duration.ZERO).next()).isNotNull();

    assertThat(refs).map(ref -> is(ref, UNTRIED)).containsExactly(false, true, true);
  }

  @Test
  void nothingIsClaimedAheadUnderSettingsThatHaveChanged() {
    List<Ref> refs = drafted("careful");
    requireConsentAt("careful");

    assertThat(round(refs, LONG_MOMENT, Duration.ZERO).next()).isNull();

    assertThat(refs).map(ref -> is(ref, UNTRIED)).containsExactly(false, true, true);
  }

  private static void requireConsentAt(String partner) {
    gateway.edit(keys(partner));
    Object wanted = Setup.load(gateway.config()).directory().byId(partner).orElseThrow().settings();
    Waiting.until(
        () -> gateway.bean(Setup.class).directory().byId(partner).orElseThrow().settings(),
        wanted::equals);
  }

  @Test
  void whatIsGivenBackAtAStopArrivesOnItsFirstTry() {
    List<Ref> refs = drafted("ending");
    List<Ref> behind = refs.subList(1, 3);
    DeliveryRound round = round(refs, LONG_MOMENT, Duration.ZERO);
    assertThat(round.next()).isNotNull();
    assertThat(behind).allMatch(ref -> is(ref, CLAIMED));

    stopping.set(true);

    assertThat(round.goesOn()).isFalse();
    assertThat(behind).allMatch(ref -> is(ref, UNTRIED));
    consumer("ending", true);
    await(behind, "state = 'DELIVERED' AND tries = 1");
  }

  @Test
  void aDeliveryThatCannotBeClaimedKeepsNoOtherOfItsQueueMessageBack() {
    List<Ref> refs = refs("damaged", 2);
    referAtOnce(
        "damaged",
        refs,
        () -> {
          gateway
              .database()
              .run(
                  "UPDATE revision SET packed_content = SUBSTR(packed_content, 1, 20) WHERE referral_id = (SELECT referral_id FROM delivery WHERE id = '%s')"
                      .formatted(idOf(refs.get(0))));
          // The sweep takes them for queued, so only this test's message can wake them.
          gateway
              .database()
              .run(
                  "UPDATE delivery SET queued_at = %d WHERE partner = 'damaged'"
                      .formatted(Long.MAX_VALUE));
        });

    gateway
        .bean(ProducerTemplate.class)
        .sendBody("jms:queue:deliveries.damaged", String.join(" ", ids(refs)));

    await(refs.subList(1, 2), "state = 'DELIVERED' AND tries = 1");
    assertThat(is(refs.get(0), UNTRIED)).isTrue();
  }

  @Test
  void aGatewayThatStopsFinishesItsTryAndBeginsNoOther() {
    List<Ref> refs = refs("closed", 3);
    Semaphore answer = new Semaphore(0);
    PEER.script(
        refs.get(0),
        (message, socket) -> {
          answer.acquireUninterruptibly();
          MllpPeer.acks("AA").to(message, socket);
        });
    referAtOnce("closed", refs, () -> {});
    PEER.awaitMessages(refs.get(0).number, 1);
    CamelContext camel = gateway.bean(CamelContext.class);

    CompletableFuture<Void> closing = CompletableFuture.runAsync(gateway::close);
    Waiting.until(camel::isStopping, begun -> begun);
    answer.release();
    closing.join();

    try {
      assertThat(is(refs.get(0), "state = 'DELIVERED'")).isTrue();
      assertThat(refs.subList(1, 3)).allMatch(ref -> is(ref, UNTRIED));
    } finally {
      gateway.start(keys(""));
    }
    await(refs, "state = 'DELIVERED' AND tries = 1");
  }
}
