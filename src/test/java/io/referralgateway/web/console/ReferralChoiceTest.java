package io.referralgateway.web.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.HeldItems;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

/** What fits two referrals waits for a person, whose choice then counts. */
class ReferralChoiceTest extends GatewayWithAccounts {
  private State stateOf(String id) {
    return referrals.byId(id).orElseThrow().state();
  }

  private List<String> idsOf(Ref ref, Party party, String partner) {
    return referrals.byPlacerId(new PlacerId(ref.number, ""), party, partner).stream()
        .map(Referral::id)
        .toList();
  }

  private HeldItems.Item itemAmong(List<String> ids) {
    return Waiting.present(
        () ->
            actions.heldItems("a test").list("", "").stream()
                .filter(item -> item.candidates().containsAll(ids))
                .findFirst());
  }

  @Autowired private AdministratorActions actions;

  @Test
  void aRecipientsAnswerGoesToTheReferralThatIsChosenOnThePage() {
    Ref ref = Ref.to("to-v2");
    GATEWAY.refer(ref);
    GATEWAY.refer(ref.with("MSH-4", "FROM-V2"));
    CLINIC.awaitMessages(ref.number, 2);
    List<String> ids = idsOf(ref, Party.RECIPIENT, "to-v2");
    assertThat(GATEWAY.send(ref.answer("TO-V2", "accepted")).get("MSA-1")).isEqualTo("AE");
    String item = itemAmong(ids).id();

    assertThat(
            admin()
                .get("/console/held?kind=refused&partner=to-v2")
                .text("#item-" + item + " .choices"))
        .contains("Example Clinic to To v2", "From v2 to To v2");
    assertThat(
            admin()
                .follow(
                    admin()
                        .post(
                            "/console/held",
                            "action",
                            "assign",
                            "id",
                            item,
                            "referral",
                            arrived(Ref.any())))
                .text("[role=alert]"))
        .contains("none of the referrals");
    assertThat(
            admin()
                .follow(
                    admin()
                        .post(
                            "/console/held",
                            "action",
                            "assign",
                            "id",
                            item,
                            "referral",
                            ids.get(1)))
                .text("main"))
        .contains("1 item taken");

    assertThat(ids).map(this::stateOf).containsExactly(State.REQUESTED, State.ACCEPTED);
    assertThat(held().out()).doesNotContain(item);
  }

  @Test
  void aReferrersCancellationWithoutItsSystemCancelsNeitherUntilOneIsChosen() {
    Ref ref = Ref.any();
    List<FhirRequest> requests =
        Stream.of("heart", "lung", "")
            .map(
                system -> {
                  FhirRequest request =
                      FhirRequest.of(ref.number, "to-ballot", "https://own.example");
                  request
                      .task()
                      .getIdentifierFirstRep()
                      .setSystem(system.isEmpty() ? null : "urn:test:" + system);
                  return request;
                })
            .toList();
    requests.subList(0, 2).forEach(request -> GATEWAY.report("from-ballot", request.message()));
    RECIPIENT.awaitCalls(ref.number, 2);
    requests.get(2).task().setStatus(Task.TaskStatus.CANCELLED);
    List<String> ids = idsOf(ref, Party.REFERRER, "from-ballot");

    assertThat(GATEWAY.message("from-ballot", requests.get(2).message()).status()).isEqualTo(422);
    assertThat(
            script(Role.ADMINISTRATOR)
                .json(
                    "/api/held/assign",
                    "{\"ids\": [\"%s\"], \"referral\": \"%s\"}"
                        .formatted(itemAmong(ids).id(), ids.get(1)))
                .status())
        .isEqualTo(200);

    assertThat(ids).map(this::stateOf).containsExactly(State.REQUESTED, State.CANCEL_REQUESTED);
  }

  @Test
  void aMailedReportThatNamesNoReferralIsGivenOne() {
    List<String> ids =
        Stream.generate(
                () -> Ref.to("by-letter").with("MSH-4", "SURGERY").with("PID-7", "19520303"))
            .limit(2)
            .map(this::arrived)
            .toList();
    DIRECT.dietitian.deliver(
        Order360x.file(
            "a.xml", Order360x.any().document("11488-4").replace("19680229", "19520303")));

    assertThat(
            actions.apply(
                "a test",
                AdministratorActions.Action.ASSIGN,
                List.of(itemAmong(ids).id()),
                ids.get(0)))
        .map(AdministratorActions.Result::error)
        .containsOnlyNulls();

    assertThat(ids).map(this::stateOf).containsExactly(State.COMPLETED, State.REQUESTED);
  }

  @Test
  void aWordThatCouldRepeatHowAnEarlierReferralEndedDoesNotEndTheOpenOne() {
    Ref ref = Ref.to("to-v2");
    Ref first = ref.with("RF1-6", ref.number + "^HEART");
    GATEWAY.refer(first);
    CLINIC.awaitMessages(ref.number, 1);
    GATEWAY.refer(first.as("I14"));
    CLINIC.awaitStatus(ref.number, "cancelled");
    GATEWAY.refer(ref.as("I12").with("RF1-6", ref.number + "^LUNG"));

    assertThat(GATEWAY.send(ref.answer("TO-V2", "cancelled")).get("MSA-1")).isEqualTo("AE");
    GATEWAY.refer(ref.answer("TO-V2", "accepted"));

    assertThat(idsOf(ref, Party.REFERRER, "clinic"))
        .map(this::stateOf)
        .containsExactly(State.CANCELLED, State.ACCEPTED);
  }

  @Test
  void aSenderCanHaveAnUnknownRecipientHeldThoughItHasADefault() {
    Ref unknown = Ref.to("NOWHERE").with("MSH-4", "STRICT");
    GATEWAY.refer(unknown);
    delivered(Ref.to("").with("MSH-4", "STRICT"));
    delivered(Ref.to("NOWHERE"));

    assertThat(awaitHeld("referral " + unknown.number + " "))
        .contains("names only NOWHERE", "gateway.partners.strict.hold-unknown-recipient is set");
    assertThat(RECIPIENT.received(unknown.number)).isEmpty();
  }
}
