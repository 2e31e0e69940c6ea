package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLane;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.MdnStore;
import io.referralgateway.store.delivery.QueueTicket;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.support.Waiting;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class QueueTest extends OnBothDatabases {
  private static final Instant LATER = THEN.plusSeconds(600);
  private static final Instant LEASE_END = LATER.plusSeconds(600);

  private Delivery claim(QueueTicket ticket, Node node) {
    assertThat(
            stores.database.write(
                () -> stores.queue.claim(ticket.deliveryId(), node, LEASE_END, LATER)))
        .isTrue();
    return stores.deliveries.byId(ticket.deliveryId()).orElseThrow();
  }

  private List<QueueTicket> due(String partner) {
    return stores.queue.toQueue(partner, DeliveryLane.CONTENT, 10, LATER);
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
    List<QueueTicket> next = due("clinic");
    assertThat(next).map(QueueTicket::referralId).containsExactly(referral.id());
    assertThat(stores.database.write(() -> stores.queue.markQueued(next, LATER))).isEqualTo(next);
    assertThat(due("clinic")).isEmpty();
    assertThat(
            stores.queue.toQueue(
                "clinic",
                DeliveryLane.CONTENT,
                10,
                LATER.plus(DeliveryQueue.TICKET_LIFE).plusMillis(1)))
        .isEqualTo(next);
  }

  private boolean claimUntouched(Delivery delivery) {
    return stores.database.write(
        () -> stores.queue.claimUntouched(delivery, stores.node, LEASE_END, LATER));
  }

  private Delivery requestOf(Referral referral) {
    return stores.deliveries.ofReferral(referral.id()).get(0);
  }

  @Test
  void onlyWhatNothingHasBecomeOfIsClaimedAhead() {
    Delivery written = requestOf(take("written"));
    stores.database.run(
        () -> stores.deliveries.savePayload(written.id(), Bytes.of("MSH"), List.of()));
    Delivery tried = claim(requestOf(take("tried")).ticket(), stores.node);
    stores.database.run(
        () -> stores.deliveries.postpone(tried.id(), Delivery.Status.PENDING, "down", THEN, THEN));
    Delivery answered = requestOf(stores.take(Stores.moved(take("answered"), State.ACCEPTED)));
    Delivery untouched = requestOf(take("new"));

    assertThat(Stream.of(written, tried, answered, untouched, untouched))
        .map(this::claimUntouched)
        .containsExactly(false, false, false, true, false);
  }

  @Test
  void aClaimThatIsTakenBackLeavesTheDeliveryUnwrittenAndInItsPlace() {
    Delivery before = requestOf(take("R"));
    List<QueueTicket> due = due("centre");
    assertThat(claimUntouched(before)).isTrue();
    stores.database.run(
        () -> {
          stores.deliveries.savePayload(before.id(), Bytes.of("MSH"), List.of("left out"));
          stores.deliveries.saveMessageId(before.id(), "M1");
        });

    stores.database.run(() -> stores.queue.undoFirstClaim(before));

    assertThat(stores.deliveries.byId(before.id()).orElseThrow())
        .usingRecursiveComparison()
        .ignoringFields("changedAt")
        .isEqualTo(before);
    assertThat(stores.deliveries.payload(before.id())).isEmpty();
    assertThat(due("centre")).hasSize(1).isEqualTo(due);
  }

  @Test
  void onlyNewReferralsThatAreReadyAndUnwrittenAreOfferedForDrafting() {
    List<String> ids =
        Stream.of("tried", "written", "next", "beyond")
            .map(number -> stores.deliveries.ofReferral(take(number).id()).get(0).id())
            .toList();
    for (int place = 0; place < ids.size(); place++) {
      stores.outside.run(
          "UPDATE delivery SET due_at = %d WHERE id = '%s'".formatted(place, ids.get(place)));
    }
    claim(due("centre").get(0), stores.node);
    stores.database.run(
        () -> stores.deliveries.savePayload(ids.get(1), Bytes.of("MSH"), List.of()));
    stores.take(Stores.moved(take("answered"), State.ACCEPTED));

    assertThat(stores.queue.unwrittenRequests("centre", 2, LATER)).containsExactly(ids.get(2));
    assertThat(stores.queue.unwrittenRequests("clinic", 2, LATER)).isEmpty();
  }

  @Test
  void ticketsThatAreForgottenAreGivenAgain() {
    take("R");
    List<QueueTicket> given =
        stores.database.write(() -> stores.queue.markQueued(due("centre"), LATER));
    assertThat(due("centre")).isEmpty();

    stores.database.run(() -> stores.queue.forgetTickets("centre", LATER));

    assertThat(due("centre")).hasSize(1).isEqualTo(given);
  }

  @Test
  void aTryIsTakenBackOnlyFromANodeThatIsGoneAndIsThenNoLongerItsToRecord() {
    take("R");
    Node other = stores.database.join();
    QueueTicket ticket = Iterables.getOnlyElement(due("centre"));
    Delivery first = claim(ticket, other);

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
    Delivery second = claim(ticket, stores.node);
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
              delivery.id(), Delivery.Status.UNKNOWN, "no answer", LEASE_END, LATER);
        });

    assertThat(log.tries(delivery)).hasSize(15);
    assertThat(log.notes(delivery))
        .isEqualTo(new DeliveryLog.Notes(List.of("written"), List.of(), 4));
    assertThat(new HeldStore(stores.database).counts("")).isEqualTo(Map.of("retrying", 1));
    assertThat(new Statistics(stores.database).traffic("centre", THEN))
        .isEqualTo(new Statistics.Traffic(0, 0, 1, 1, 0, LATER, null, null, null));
    assertThat(stores.database.write(() -> stores.deliveries.makeDueNow(delivery.id(), LATER)))
        .isTrue();

    stores.database.run(() -> mdns.sent(delivery, LEASE_END, LATER));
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
