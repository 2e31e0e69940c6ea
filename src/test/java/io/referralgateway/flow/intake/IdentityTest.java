package io.referralgateway.flow.intake;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

/** An event changes only the referral that it names, for the patient that it is about. */
class IdentityTest extends RunningGateway {
  private static final String BALLOT = "bser-2.0.0-ballot";

  private static Bundle numbered(Ref ref, String system) {
    Bundle bundle = FhirBundles.referral(ref, BALLOT);
    Resources.one(bundle, Task.class).getIdentifierFirstRep().setSystem(system);
    return FhirBundles.again(bundle);
  }

  private static Bundle cancelled(Bundle request) {
    Bundle bundle = FhirBundles.again(request);
    Resources.one(bundle, Task.class).setStatus(Task.TaskStatus.CANCELLED);
    return bundle;
  }

  private State stateOf(Ref ref, String referrer, String authority) {
    return referrals
        .byPlacerId(new PlacerId(ref.number, authority), Party.REFERRER, referrer)
        .get(0)
        .state();
  }

  @Test
  void aHubThatKeepsTheNumberCancelsItsOwnReferralAndReportsOnTheOther() {
    Ref ref = Ref.to("hub");
    Bundle received = delivered(ref);
    Bundle onward = numbered(ref.with("MSH-6", "to-v2"), "https://hub.example/referrals");
    GATEWAY.report("hub", onward);
    CLINIC.awaitMessages(ref.number, 1);

    GATEWAY.report("hub", cancelled(onward));
    GATEWAY.report("hub", GatewayClient.update(received, Task.TaskStatus.ACCEPTED, "3.0"));

    assertThat(stateOf(ref, "clinic", "")).isEqualTo(State.ACCEPTED);
    assertThat(stateOf(ref, "hub", "")).isIn(State.CANCEL_REQUESTED, State.CANCELLED);
  }

  @Test
  void oneNumberInTwoSystemsIsTwoReferralsAlsoForAV2Recipient() {
    Ref ref = Ref.to("to-v2");
    GATEWAY.report("from-ballot", numbered(ref, "urn:test:heart"));
    GATEWAY.report("from-ballot", numbered(ref, "urn:test:lung"));
    assertThat(CLINIC.awaitMessages(ref.number, 2))
        .map(sent -> sent.get("RF1-6.3"))
        .containsExactlyInAnyOrder("urn:test:heart", "urn:test:lung");

    assertThat(GATEWAY.send(rri(ref, "^from-ballot^urn:test:lung^URI")).get("MSA-1"))
        .isEqualTo("AA");
    assertThat(
            List.of(
                stateOf(ref, "from-ballot", "urn:test:heart"),
                stateOf(ref, "from-ballot", "urn:test:lung")))
        .containsExactly(State.REQUESTED, State.ACCEPTED);
  }

  @Test
  void aRecipientsAnswerGoesByTheReferrerThatItNamesAndWithoutOneWaitsForAPerson() {
    Ref ref = Ref.to("to-v2");
    GATEWAY.refer(ref);
    GATEWAY.refer(ref.with("MSH-4", "FROM-V2"));
    CLINIC.awaitMessages(ref.number, 2);

    assertThat(GATEWAY.send(rri(ref, "")).get("MSA-3"))
        .contains("2 referrals for this patient have this id");
    assertThat(GATEWAY.send(rri(ref, "^FROM-V2")).get("MSA-1")).isEqualTo("AA");
    assertThat(List.of(stateOf(ref, "clinic", ""), stateOf(ref, "from-v2", "")))
        .containsExactly(State.REQUESTED, State.ACCEPTED);
  }

  private static Ref rri(Ref ref, String issuer) {
    return ref.as("I12")
        .with("MSH-4", "TO-V2")
        .with("MSH-9", "RRI^I12")
        .with("RF1-1", "A")
        .with("RF1-6", ref.number + issuer)
        .without("DG1");
  }

  @Test
  void aSisterWithTheFamilysMemberNumberIsNotThePatient() {
    Ref ref = Ref.any();
    delivered(ref.with("PID-3", "A-1^^^CLINIC^MR~F-7^^^PLAN^MB"));
    assertThat(
            GATEWAY
                .send(
                    ref.as("I13")
                        .with("PID-3", "A-2^^^CLINIC^MR~F-7^^^PLAN^MB")
                        .with("PID-5", Ref.SURNAME + "^Bea"))
                .get("MSA-1"))
        .isEqualTo("AE");
  }

  @Test
  void aMergeReachesTheRecipientAndEitherNumberIsThenKnown() {
    Ref ref = Ref.any();
    Bundle first = delivered(ref);
    Ref merged = ref.with("PID-3", "NEW-" + ref.number + "^^^CLINIC^MR").with("PID-7", "19680228");
    Ref merge =
        merged.as("A40").with("MSH-9", "ADT^A40").without("RF1").without("PRD").without("DG1");

    assertThat(GATEWAY.send(merge.plus("MRG|MRN-" + ref.number + "^^^ELSEWHERE^MR")).get("MSA-1"))
        .isEqualTo("AA");
    assertThat(referral(ref).history()).as("another issuer's number").hasSize(1);
    assertThat(GATEWAY.send(merge.plus("MRG|MRN-" + ref.number + "^^^CLINIC^MR")).get("MSA-1"))
        .isEqualTo("AA");

    assertThat(Resources.one(RECIPIENT.awaitBundle(ref.number, 2), Patient.class).getIdentifier())
        .map(ValueWords.PLAIN::of)
        .containsExactly("MR NEW-" + ref.number, "MR MRN-" + ref.number + " (former)");
    GATEWAY.report("centre", GatewayClient.update(first, Task.TaskStatus.ACCEPTED, "3.0"));
    assertThat(CLINIC.awaitStatus(ref.number, "accepted").get("PID-3.1"))
        .isEqualTo("NEW-" + ref.number);
    GATEWAY.refer(merged.as("I14"));
    assertThat(referral(ref).state()).isEqualTo(State.CANCEL_REQUESTED);
  }

  @Test
  void anOlderVersionOfATaskUndoesNothing() {
    Ref ref = Ref.any();
    Bundle received = delivered(ref);
    Bundle older = GatewayClient.update(received, Task.TaskStatus.INPROGRESS, "5.1.1");
    Bundle newer = GatewayClient.update(received, Task.TaskStatus.INPROGRESS, "5.1.2");
    Resources.one(older, Task.class)
        .setLastModifiedElement(new DateTimeType("2031-01-01T10:00:00Z"));
    Resources.one(newer, Task.class)
        .setLastModifiedElement(new DateTimeType("2031-01-01T11:00:00Z"));

    GATEWAY.report("centre", newer);
    assertThat(GATEWAY.message("centre", older).status()).isEqualTo(412);
    assertThat(referral(ref).state()).isEqualTo(State.NO_SHOW);
    GATEWAY.report("centre", GatewayClient.update(received, Task.TaskStatus.COMPLETED, "7.0"));
    assertThat(referral(ref).state())
        .as("the gateway's own time is no version")
        .isEqualTo(State.COMPLETED);
  }

  @Test
  void theSameWordsOnAnotherDayAreAnotherNote() {
    Ref ref = Ref.any();
    Bundle received = delivered(ref);
    for (List<String> days : List.of(List.of("03"), List.of("03", "05"), List.of("03", "05"))) {
      Bundle update = GatewayClient.update(received, Task.TaskStatus.ACCEPTED, "3.0");
      days.forEach(
          day ->
              Resources.one(update, Task.class)
                  .addNote()
                  .setText("No answer")
                  .setTimeElement(new DateTimeType("2026-03-" + day + "T09:00:00Z")));
      GATEWAY.report("centre", update);
    }
    assertThat(referral(ref).history().stream().flatMap(step -> step.notes().stream()))
        .containsExactly(
            "No answer\n- written on 2026-03-03 09:00 UTC",
            "No answer\n- written on 2026-03-05 09:00 UTC");
  }

  @Test
  void aBundleThatWritesTwoTasksOrOverAnOlderVersionHasNoEffect() {
    Ref ref = Ref.to("studio");
    Task task = hosted(ref, "studio").setStatus(Task.TaskStatus.ACCEPTED);
    Bundle stale = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    stale
        .addEntry()
        .setResource(task)
        .getRequest()
        .setMethod(Bundle.HTTPVerb.PUT)
        .setUrl("Task/" + task.getIdPart())
        .setIfMatch("W/\"9\"");
    assertThat(GATEWAY.call("POST", "studio", "", Fhir.json(stale)).status()).isEqualTo(412);
    stale.getEntryFirstRep().getRequest().setIfMatch(null);
    stale.addEntry().getRequest().setMethod(Bundle.HTTPVerb.PATCH).setUrl("Task/another");
    assertThat(GATEWAY.call("POST", "studio", "", Fhir.json(stale)).diagnostics())
        .contains("a PATCH entry is not supported");
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
  }

  @Test
  void aLaterFatalErrorHoldsTheDeliveryThatItNames() {
    Ref ref = Ref.any();
    String sent = Resources.one(delivered(ref), MessageHeader.class).getIdPart();
    Bundle response = FhirPeer.response(MessageHeader.ResponseType.FATALERROR);
    Resources.one(response, MessageHeader.class).getResponse().setIdentifier(sent);
    GATEWAY.report("centre", FhirBundles.again(response));
    assertThat(awaitDeliveries(ref, Delivery.Status.HELD).get(0).reason())
        .contains("the partner later answered fatal-error");
  }

  @Test
  void aSiteThatIsOnlyNamedIsTheOneThatGoes() {
    Ref ref = Ref.to("two-sites");
    Bundle bundle = FhirBundles.referral(ref, BALLOT);
    Resources.one(bundle, ServiceRequest.class)
        .setLocationReference(List.of(new Reference().setDisplay("west hall")));
    GATEWAY.report("from-ballot", bundle);
    assertThat(Resources.all(RECIPIENT.awaitBundle(ref.number, 1), Location.class))
        .map(Location::getName)
        .containsExactly("West Hall");
  }
}
