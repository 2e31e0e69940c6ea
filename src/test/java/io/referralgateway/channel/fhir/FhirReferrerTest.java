package io.referralgateway.channel.fhir;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.UUID;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

class FhirReferrerTest extends RunningGateway {
  /** Puts a referral's resources on the light referrer's server, and gives its Task. */
  private static Task onItsServer(Ref ref) {
    Bundle bundle = FhirBundles.referral(ref, "pa-1.0.0");
    String json = Fhir.json(bundle);
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      json = json.replace(entry.getFullUrl(), ResourceSet.keyOf(entry.getResource()));
    }
    bundle = Fhir.parse(Bundle.class, json);
    bundle.getEntry().forEach(entry -> RECIPIENT.keep("/light", entry.getResource()));
    return Resources.one(bundle, Task.class);
  }

  private static GatewayClient.Reply create(Task task) {
    return GATEWAY.call("POST", "light", "/Task", Fhir.json(task));
  }

  private static Hl7 rri(Hl7 ref, String status, String... more) {
    String text =
        String.join(
            "\r",
            "MSH|^~\\&|REHAB|TO-V2|||20260303||RRI^I12|" + UUID.randomUUID() + "|P|2.5.1",
            "RF1|" + status + "|||||" + ref.get("RF1-6"),
            ref.segments("PID").get(0),
            String.join("\r", more));
    return new Hl7(text);
  }

  @Test
  void aLoneTaskIsCompletedFromTheReferrersServerAndCanBeReadAtOnce() {
    Ref ref = Ref.to("to-v2");
    Task own = onItsServer(ref);
    GatewayClient.Reply created = create(own);
    assertThat(created.status()).as(created.body()).isEqualTo(201);
    Task hosted =
        GATEWAY.get("light", created.headers().firstValue("Location").orElseThrow()).as(Task.class);
    assertThat(List.of(hosted.getIdPart(), hosted.getFocus().getReference()))
        .containsExactly(own.getIdPart(), own.getFocus().getReference());
    assertThat(create(own).status()).as("a resend").isEqualTo(201);
    assertThat(CLINIC.awaitMessages(ref.number, 1).get(0).get("DG1-3.1")).isEqualTo("R73.03");

    hosted.addNote().setText("Now urgent");
    assertThat(GATEWAY.put("light", hosted).status()).isEqualTo(200);
    Hl7 change = CLINIC.awaitMessages(ref.number, 2).get(1);
    assertThat(List.of(change.get("MSH-9.2"), change.get("DG1-3.1"), change.get("NTE-3")))
        .containsExactly("I13", "R73.03", "Now urgent");

    RECIPIENT.at("/light/" + own.getFor().getReference(), FhirPeer.fails(503));
    assertThat(
            GATEWAY
                .put(
                    "light",
                    GATEWAY.awaitTask("light", ref.number).setStatus(TaskStatus.ENTEREDINERROR))
                .as(Task.class)
                .getStatus())
        .isEqualTo(TaskStatus.ENTEREDINERROR);
    Hl7 cancellation = CLINIC.awaitMessages(ref.number, 3).get(2);
    assertThat(List.of(cancellation.get("MSH-9.2"), cancellation.get("NTE-3")))
        .containsExactly("I14", "Entered in error");
  }

  @Test
  void nothingIsReadFromAnAddressInAMessage() {
    Task task = onItsServer(Ref.to("to-v2"));
    String root = "http://127.0.0.1:" + RECIPIENT.port();
    String focus = task.getFocus().getReference();
    for (String link :
        List.of(
            root + "/outside/" + focus,
            root + "/light/../outside/" + focus,
            root + "/light-outside/" + focus,
            "../outside/" + focus,
            "ServiceRequest/..")) {
      GatewayClient.Reply reply = create(task.setFocus(new Reference(link)));
      assertThat(reply.diagnostics())
          .as(link)
          .startsWith("Task.focus")
          .contains("gateway.partners.light.fhir.read-from");
    }
    assertThat(RECIPIENT.receivedAt("/"))
        .noneMatch(
            call ->
                call.uri().toString().contains("outside") || call.uri().toString().contains(".."));
    assertThat(create(task.setFocus(new Reference(root + "/light/" + focus))).status())
        .isEqualTo(201);
  }

  @Test
  void aServerThatIsDownMeansTryAgainAndNeverHalfAReferral() {
    Ref ref = Ref.to("to-v2");
    Task task = onItsServer(ref);
    String request = "/light/" + task.getFocus().getReference();
    RECIPIENT.at(request, FhirPeer.fails(503));
    assertThat(create(task).status()).isEqualTo(503);
    assertThat(referrals.byPlacerId(new PlacerId(ref.number, ""), Party.REFERRER, "light"))
        .isEmpty();
    assertThat(create(onItsServer(ref)).status()).isEqualTo(201);
  }

  @Test
  void anRriAsTheAnswerIsAnUpdateAndWhatItRepeatsIsNoNews() {
    Ref ref = Ref.to("to-v2").plus("NTE|1||No stairs", "OBX|1|NM|X^Steps||4000");
    CLINIC.script(
        ref,
        MllpPeer.answers(
            sent ->
                rri(
                        sent,
                        "A|||||" + sent.get("RF1-6") + "|||||THEIRS-1|",
                        "NTE|1||No stairs",
                        sent.segments("OBX").get(0))
                    .text()));
    create(onItsServer(ref));
    Task accepted =
        GATEWAY.awaitTask("light", ref.number, task -> task.getStatus() == TaskStatus.ACCEPTED);
    assertThat(List.of(accepted.hasNote(), accepted.hasOutput())).containsOnly(false);
    assertThat(accepted.getIdentifier().get(1).getValue()).isEqualTo("THEIRS-1");

    Hl7 sent = CLINIC.received(ref.number).get(0);
    for (String status : List.of("A^^^in-progress^scheduled", "A", "P")) {
      assertThat(GATEWAY.send(rri(sent, status).text().getBytes(UTF_8)).get("MSA-1"))
          .isEqualTo("AA");
    }
    assertThat(referral(ref).state())
        .as("a plain A or P takes nothing back")
        .isEqualTo(State.SCHEDULED);
    assertThat(GATEWAY.send(rri(sent, "Z").text().getBytes(UTF_8)).get("ERR-8"))
        .contains("RF1-1", "rri-status.csv");
    assertThat(
            GATEWAY
                .send(rri(sent, "R").text().replace("TO-V2", "CLINIC").getBytes(UTF_8))
                .get("ERR-2"))
        .isEqualTo("RF1^1^6");

    GATEWAY.send(rri(sent, "R", "NTE|1||Too far").text().getBytes(UTF_8));
    Task failed =
        GATEWAY.awaitTask("light", ref.number, task -> task.getStatus() == TaskStatus.FAILED);
    assertThat(failed.getStatusReason().getText())
        .as("the guide has no decline after an acceptance")
        .isEqualTo("Too far");
  }

  @Test
  void aReferrerThatAnswersWithWhatItWasSentLosesNoSupportingData() {
    Ref ref = Ref.to("to-ballot").plus("OBX|1|NM|X^Steps||4000");
    GATEWAY.message("from-conn", FhirBundles.referral(ref, "bser-2.0.0-connectathon"));
    GATEWAY.message(
        "to-ballot",
        GatewayClient.update(RECIPIENT.awaitBundle(ref.number, 1), TaskStatus.INPROGRESS, "5.1.1"));
    Bundle status = FhirBundles.again(RECIPIENT.awaitBundle(ref.number, 2));
    Task task = Resources.one(status, Task.class);
    assertThat(
            List.of(
                task.getBusinessStatus().getCodingFirstRep().getCode(),
                task.getBusinessStatus().getText()))
        .containsExactly("5.x", "scheduled");
    task.addNote().setText("Bring shoes");
    assertThat(GATEWAY.message("from-conn", status).status()).isEqualTo(200);
    Bundle change = RECIPIENT.awaitBundle(ref.number, 3);
    assertThat(Resources.notes(change)).containsExactly("Bring shoes");
    assertThat(Resources.all(change, Observation.class)).hasSize(1);
  }

  @Test
  void anUpdateOnTheReferrersServerKeepsWhatTheReferrerWroteAndItsEchoIsNoChange() {
    Ref ref = Ref.to("to-v2");
    Bundle bundle = FhirBundles.referral(ref, "pa-1.0.0");
    Resources.one(bundle, Task.class)
        .addIdentifier(new Identifier().setSystem("urn:test:own").setValue("OWN-1"))
        .addNote()
        .setText("Ours");
    GATEWAY.call("POST", "from-pa", "", Fhir.json(bundle));
    GATEWAY.send(
        rri(CLINIC.awaitMessages(ref.number, 1).get(0), "A^^^completed", "NTE|1||Theirs")
            .text()
            .getBytes(UTF_8));
    Task pushed = Resources.one(RECIPIENT.awaitBundle(ref.number, 1), Task.class);
    assertThat(pushed.getNote()).extracting(Annotation::getText).containsExactly("Ours", "Theirs");
    assertThat(pushed.getIdentifier())
        .extracting(Identifier::getValue)
        .containsExactly(ref.number, "OWN-1");
    assertThat(GATEWAY.put("from-pa", pushed).status()).isEqualTo(200);
    assertThat(referral(ref).history()).hasSize(2);
  }

  @Test
  void onlyARequestedTaskOpensAReferralAndOnlyForAnAllowedRecipient() {
    Bundle stray =
        GatewayClient.update(
            FhirBundles.referral(Ref.to("to-pa"), "bser-2.0.0-ballot"),
            TaskStatus.COMPLETED,
            "7.0");
    assertThat(GATEWAY.message("from-ballot", stray).diagnostics())
        .contains("only a Task that is requested opens one");
    assertThat(
            GATEWAY
                .message("from-ballot", FhirBundles.referral(Ref.to("gym"), "bser-2.0.0-ballot"))
                .status())
        .isEqualTo(403);
    assertThat(
            GATEWAY
                .message("centre", FhirBundles.referral(Ref.to("gym"), "bser-2.0.0-ballot"))
                .status())
        .isEqualTo(422);
  }

  @Test
  void aReferralWithoutConsentIsHeldUntilAChangeBringsOne() {
    Ref ref = Ref.to("careful");
    GATEWAY.refer(ref.plus("CON|1||||||||||A|||20200101|20210101"));
    assertThat(awaitDeliveries(ref, Status.HELD).get(0).reason())
        .contains("gateway.partners.careful.requires-consent");
    GATEWAY.refer(ref.as("I13").plus("CON|1|^Sharing|||||||||A"));
    awaitDeliveries(ref, Status.SUPERSEDED, Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number))
        .singleElement()
        .satisfies(
            call ->
                assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(call.bundle()))
                    .isEmpty());
  }

  @Test
  void aReportOnAnotherPatientNeverReachesTheReferrer() {
    Ref ref = Ref.any();
    Bundle update = GatewayClient.update(delivered(ref), TaskStatus.COMPLETED, "7.0");
    Reference other =
        FhirBundles.add(update, new Patient().addName(new HumanName().setFamily("Other")));
    Resources.one(update, Task.class)
        .addOutput()
        .setValue(FhirBundles.add(update, FhirBundles.minutes(other, 10)));
    assertThat(GATEWAY.message("centre", update).diagnostics()).startsWith("Observation.subject");
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
  }
}
