package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.referralgateway.partner.TimeLimits;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLane;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.store.delivery.MdnStore;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.support.Waiting;
import io.referralgateway.text.Bytes;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class QueueTest extends OnBothDatabases {
  private static final Instant LATER = THEN.plusSeconds(600);
  private static final Instant NEXT_TRY = LATER.plusSeconds(600);

  private Delivery claim(String id, Node node) {
    boolean claimed = stores.database.write(() -> stores.queue.claim(id, node, LATER));
    assertThat(claimed).isTrue();
    return stores.deliveries.byId(id).orElseThrow();
  }

  private List<String> due(String partner) {
    return stores.queue.ready(new DeliveryLane(partner, DeliveryLane.Kind.CONTENT), 10, LATER);
  }

  @Test
  void aStepWaitsForTheOneBeforeItAndAPausedPartnerGetsNothing() {
    Referral referral =
        stores.take(
            Stores.moved(stores.take(Stores.moved(take("R"), State.ACCEPTED)), State.COMPLETED));
    assertThat(stores.queue.partners()).containsExactly("centre", "clinic");

    Delivery accepted = claim(Iterables.getOnlyElement(due("clinic")), stores.node);
    assertThat(accepted.step()).isEqualTo(2);
    stores.database.run(
        () -> stores.deliveries.close(accepted, Delivery.Status.HELD, "refused", LATER));
    assertThat(due("clinic")).isEmpty();
    assertThat(new HeldStore(stores.database).list("held", "clinic", 0, 10))
        .singleElement()
        .extracting(HeldStore.Row::number, HeldStore.Row::detail)
        .containsExactly("R", "refused");

    stores.database.run(() -> stores.stepRecorder.delivered(accepted, true, LATER));
    stores.database.run(() -> stores.queue.pause("clinic", true, LATER));
    assertThat(due("clinic")).isEmpty();
    stores.database.run(() -> stores.queue.pause("clinic", false, LATER));
    assertThat(due("clinic"))
        .containsExactly(Iterables.getLast(stores.deliveries.ofReferral(referral.id())).id());
  }

  @Test
  void onlyLanesWithSomethingDueAndUnclaimedAreLookedAt() {
    take("R");
    Delivery request = claim(due("centre").get(0), stores.node);
    assertThat(stores.queue.dueLanes(LATER)).isEmpty();

    stores.database.run(() -> stores.deliveries.addNotice(request, Delivery.Kind.EMAIL, LATER));

    assertThat(stores.queue.dueLanes(LATER.minusMillis(1))).isEmpty();
    assertThat(stores.queue.dueLanes(LATER))
        .containsExactly(new DeliveryLane("centre", DeliveryLane.Kind.EMAIL));
  }

  @Test
  void aPauseStopsATryThatIsClaimedAndItThenDoesNotCount() {
    take("R");
    Delivery before = stores.deliveries.byId(due("centre").get(0)).orElseThrow();
    Delivery claimed = claim(before.id(), stores.node);
    assertThat(stores.queue.stepsIfFree(claimed, stores.node)).contains(1);

    stores.database.run(() -> stores.queue.pause("centre", true, LATER));
    assertThat(stores.queue.stepsIfFree(claimed, stores.node)).isEmpty();
    stores.database.run(() -> stores.queue.uncount(before, Duration.ZERO));

    assertThat(stores.deliveries.byId(before.id())).contains(before);
  }

  @Test
  void afterTheClockIsSetBackADeliveryWaitsOnlyAsLongAsItWasMeantTo() {
    take("R");
    String id = due("centre").get(0);
    Instant wrong = LATER.plus(Duration.ofDays(1));
    stores.database.run(
        () ->
            stores.deliveries.postpone(
                id, Delivery.Status.PENDING, "down", wrong.plusSeconds(4), wrong));

    stores.database.run(() -> stores.queue.bringBackToNow(LATER.minusSeconds(4)));

    assertThat(stores.queue.dueLanes(LATER.minusMillis(1))).isEmpty();
    assertThat(due("centre")).containsExactly(id);
  }

  @Test
  void aPartnerIsStalledWhileSomethingIsReadyAndNoTryBeginsOrEnds() {
    take("R");
    take("S");
    assertThat(stores.queue.isStalled("centre", THEN.minusSeconds(1))).as("not due yet").isFalse();
    assertThat(stores.queue.isStalled("centre", LATER.minusSeconds(1))).isTrue();

    Delivery first = claim(due("centre").get(0), stores.node);
    assertThat(stores.queue.isStalled("centre", LATER.minusSeconds(1))).isFalse();
    Delivery second = claim(due("centre").get(0), stores.node);
    assertThat(stores.queue.isStalled("centre", LATER)).as("tries that do not end").isTrue();

    stores.database.run(
        () -> {
          stores.deliveries.close(first, Delivery.Status.HELD, "refused", LATER);
          stores.deliveries.postpone(second.id(), Delivery.Status.PENDING, "down", NEXT_TRY, LATER);
        });
    assertThat(stores.queue.isStalled("centre", LATER)).as("held, and not due").isFalse();
  }

  @Test
  void aTryIsTakenBackOnlyFromANodeThatIsGoneAndIsThenNoLongerItsToRecord() {
    take("R");
    Node other = stores.database.join();
    String id = Iterables.getOnlyElement(due("centre"));
    Delivery first = claim(id, other);

    stores.database.run(() -> stores.queue.makeBacklogDue("centre", 10, LATER));
    assertThat(due("centre")).as("a start of another node").isEmpty();
    assertThat(stores.queue.nodesAtWork()).containsExactly(other.id());
    assertThat(stores.node.isGone(stores.node.id())).isFalse();
    if (kind == Stores.Kind.POSTGRESQL) {
      Waiting.until(() -> stores.node.isGone("a node that never was"), gone -> gone);
      assertThat(List.of(stores.node.isOnDuty(), other.isOnDuty(), stores.node.isGone(other.id())))
          .containsExactly(true, false, false);
    }
    other.close();
    Waiting.until(() -> stores.node.isGone(other.id()), gone -> gone);

    assertThat(stores.database.write(() -> stores.queue.releaseClaimsOf(other.id(), LATER)))
        .isOne();
    Delivery second = claim(id, stores.node);
    assertThat(stores.database.write(() -> stores.queue.endTry(first, other))).isFalse();
    assertThat(stores.database.write(() -> stores.queue.endTry(second, stores.node))).isTrue();
    assertThat(stores.database.write(() -> stores.queue.endTry(second, stores.node))).isFalse();
  }

  @Test
  void triesAndMdnsAreRecordedAndCounted() {
    take("R");
    DeliveryLog log = new DeliveryLog(stores.database);
    MdnStore mdns = new MdnStore(stores.database);
    Delivery delivery = claim(due("centre").get(0), stores.node);
    stores.database.run(
        () -> {
          stores.deliveries.savePayload(delivery.id(), Bytes.of("mail"), List.of("written"));
          stores.deliveries.saveMessageId(delivery.id(), "<1@gateway.example>");
          IntStream.range(0, 20).forEach(n -> log.addTry(delivery, true, "try " + n, LATER));
          stores.deliveries.postpone(
              delivery.id(), Delivery.Status.UNKNOWN, "no answer", NEXT_TRY, LATER);
        });

    assertThat(log.tries(delivery)).hasSize(15);
    assertThat(log.notes(delivery))
        .isEqualTo(new DeliveryLog.Notes(List.of("written"), List.of(), 4));
    assertThat(new HeldStore(stores.database).counts("")).isEqualTo(Map.of("retrying", 1));
    assertThat(
            new Statistics(stores.database)
                .standings(Map.of("centre", new TimeLimits(THEN, THEN)), THEN)
                .get("centre")
                .traffic())
        .isEqualTo(new Statistics.Traffic(0, 0, 1, 1, 0, LATER, null, null, null));
    assertThat(stores.database.write(() -> stores.deliveries.makeDueNow(delivery.id(), LATER)))
        .isTrue();

    stores.database.run(() -> mdns.sent(delivery, NEXT_TRY, LATER));
    stores.database.run(() -> stores.queue.releaseClaimsOf(stores.node.id(), LATER));
    assertThat(due("centre")).as("the wait for the MDN goes on").isEmpty();
    assertThat(mdns.of(stores.deliveries.byMailId("<1@gateway.example>").orElseThrow()))
        .isEqualTo(new MdnStore.Tracking(1, MdnStore.Mdn.AWAITED));

    stores.database.run(() -> stores.deliveries.reopenHeld(delivery.id(), "bounced", LATER));
    stores.database.run(() -> stores.deliveries.release(delivery.id(), LATER));
    assertThat(stores.deliveries.payload(delivery.id())).isEmpty();
    assertThat(due("centre")).hasSize(1);
  }
}
