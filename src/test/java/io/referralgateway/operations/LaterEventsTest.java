package io.referralgateway.operations;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.operations.AdministratorActions.Action;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

/** What an operator does with an old item never undoes what has happened since. */
class LaterEventsTest extends RunningGateway {
  @Autowired private AdministratorActions actions;

  private String act(Action action, String id) {
    return actions.apply("a test", action, List.of(id), "They have closed").get(0).error();
  }

  private void whilePaused(String id, Runnable work) {
    Partner partner = setup.directory().byId(id).orElseThrow();
    actions.pause("a test", partner, true);
    try {
      work.run();
    } finally {
      actions.pause("a test", partner, false);
    }
  }

  private String refused(Ref ref) {
    assertThat(GATEWAY.send(ref).get("MSA-1")).isNotEqualTo("AA");
    return refusedMessages().get(0).id();
  }

  private boolean isListed(String id) {
    return refusedMessages().stream().anyMatch(row -> row.id().equals(id));
  }

  /** Refused for a fault of the gateway's, so that it can be taken when it is processed again. */
  private String refusedForNow(Ref ref) {
    sql(
        "CREATE UNIQUE INDEX only_once ON message (control_id, outcome) WHERE control_id = 'once'"
            + " AND outcome = 'TAKEN'");
    try {
      GATEWAY.refer(Ref.any().with("MSH-10", "once"));
      return refused(ref.with("MSH-10", "once"));
    } finally {
      sql("DROP INDEX only_once");
      sql("UPDATE message SET control_id = 'used' WHERE control_id = 'once'");
    }
  }

  @Test
  void aRefusedRequestDoesNotOverwriteWhatItsSenderHasSentSince() {
    Ref ref = Ref.to("to-v2");
    String old = refusedForNow(ref);
    // An earlier release has not noted what a refused message is about.
    sql("UPDATE message SET about_number = NULL WHERE id = '" + old + "'");
    GATEWAY.refer(ref);
    GATEWAY.refer(ref.as("I13").plus("AL1|1|EA|^Latex|SV|Anaphylaxis"));

    assertThat(act(Action.REPROCESS, old)).contains("has since sent a later message", ref.number);

    assertThat(referral(ref).request().content().json()).contains("Latex");
    assertThat(isListed(old)).isTrue();
    assertThat(act(Action.DISMISS, old)).isNull();
  }

  @Test
  void refusedMessagesAreTakenInTheOrderInWhichTheyCameAndInNoOther() {
    Ref ref = Ref.to("to-v2");
    List<String> ids =
        Stream.of(
                ref,
                ref.as("I13").plus("NTE|1||Second"),
                ref.as("I13").plus("NTE|1||Third"),
                ref.as("I13").plus("NTE|1||Fourth"))
            .map(this::refusedForNow)
            .toList();

    assertThat(act(Action.REPROCESS, ids.get(0))).isNull();
    assertThat(ids.subList(1, 4)).allMatch(this::isListed);
    assertThat(act(Action.REPROCESS, ids.get(1))).isNull();
    assertThat(act(Action.REPROCESS, ids.get(3))).isNull();

    assertThat(act(Action.REPROCESS, ids.get(2))).isNotNull();
    assertThat(referral(ref).request().content().json()).contains("Fourth").doesNotContain("Third");
  }

  @Test
  void aCorrectionClearsItsOwnItemAndNoOther() {
    Ref ref = Ref.to("to-v2");
    String mistyped = refused(ref.with("PID-7", "19701346"));
    String ofAnother = refused(ref.with("PID-7", "19701346").with("PID-3", "OTHER^^^CLINIC^MR"));
    String ofAnotherSender = refused(ref.with("PID-7", "19701346").with("MSH-4", "FROM-V2"));
    String cancellation = refused(ref.as("I14"));

    GATEWAY.refer(ref);
    assertThat(Stream.of(mistyped, ofAnother, ofAnotherSender, cancellation))
        .map(this::isListed)
        .containsExactly(false, true, true, true);

    GATEWAY.refer(ref.as("I14"));
    assertThat(isListed(cancellation)).isFalse();
  }

  @Test
  void aDismissedReferralDoesNotGoWithTheChangeOrTheCancellationBehindIt() {
    Map<String, String> endOf = Map.of("I13", "failed", "I14", "cancelled");
    endOf.forEach(
        (event, end) -> {
          Ref ref = Ref.any();
          RECIPIENT.script(ref, FhirPeer.fails(422));
          GATEWAY.refer(ref);
          String held = awaitDeliveries(ref, Status.HELD).get(0).id();

          whilePaused(
              "centre",
              () -> {
                GATEWAY.refer(ref.as(event).with("RF1-2", "S"));
                assertThat(act(Action.DISMISS, held)).isNull();
              });

          assertThat(CLINIC.awaitStatus(ref.number, end).text()).contains("They have closed");
          awaitDeliveries(ref, Status.SUPERSEDED, Status.DISMISSED, Status.DELIVERED);
          assertThat(RECIPIENT.received(ref.number)).hasSize(1);
        });
  }

  @Test
  void aRequestThatIsHeldWhileAChangeWaitsTakesTheChangeWithIt() {
    Ref ref = Ref.any();
    RECIPIENT.script(ref, FhirPeer.fails(422));
    whilePaused(
        "centre", () -> Stream.of(ref, ref.as("I13").with("RF1-2", "S")).forEach(GATEWAY::refer));

    assertThat(act(Action.DISMISS, awaitDeliveries(ref, Status.HELD, Status.PENDING).get(0).id()))
        .isNull();

    awaitDeliveries(ref, Status.DISMISSED, Status.DISMISSED, Status.DELIVERED);
    assertThat(referral(ref).state()).isEqualTo(State.FAILED);
  }

  @Test
  void aHeldRequestCannotBeDismissedOnceItsCorrectionHasArrived() {
    Ref ref = Ref.any();
    RECIPIENT.script(ref, FhirPeer.fails(422));
    GATEWAY.refer(ref);
    String held = awaitDeliveries(ref, Status.HELD).get(0).id();
    GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
    awaitDeliveries(ref, Status.SUPERSEDED, Status.DELIVERED);

    assertThat(act(Action.DISMISS, held)).contains("there is no held item");
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
  }

  @Test
  void aChangeBehindARequestWhoseAckWasLostGoesAsAChangeOnceTheRecipientHasAnswered() {
    Ref ref = Ref.to("to-v2");
    CLINIC.script(
        ref,
        (message, socket) -> {
          GATEWAY.refer(ref.as("I13").plus("NTE|1||Mornings only"));
          GATEWAY.refer(ref.answer("TO-V2", "accepted"));
          socket.close();
        });

    GATEWAY.refer(ref);

    assertThat(CLINIC.awaitMessages(ref.number, 3))
        .filteredOn(message -> message.get("MSH-9.1").equals("REF"))
        .map(message -> message.get("MSH-9.2"))
        .containsExactly("I12", "I13");
  }
}
