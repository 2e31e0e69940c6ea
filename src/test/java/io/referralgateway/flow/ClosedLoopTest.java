package io.referralgateway.flow;

import static org.assertj.core.api.Assertions.assertThat;

import ca.uhn.hl7v2.DefaultHapiContext;
import ca.uhn.hl7v2.HapiContext;
import ca.uhn.hl7v2.model.v251.message.RRI_I12;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

class ClosedLoopTest extends RunningGateway {
  @Test
  void aReferralGoesOutAsBserAndEachStatusComesBackInOrder() {
    Ref ref = Ref.any();
    Hl7 answer = GATEWAY.refer(ref);
    assertThat(Stream.of("MSH-9", "MSH-5", "MSH-6", "MSA-2", "RF1-1.1", "RF1-6").map(answer::get))
        .containsExactly("RRI^I12^RRI_I12", "EHR", "CLINIC", "C-" + ref.number, "P", ref.number);
    FhirPeer.Call call = RECIPIENT.awaitCalls(ref.number, 1).get(0);
    assertThat(call.uri().getPath()).isEqualTo("/centre/$process-message");
    assertThat(call.headers().get("Authorization"))
        .containsExactly("Bearer outbound-secret-token-0123456789");

    List<String> codes = List.of("3.0", "5.1.1", "5.1.2", "5.1.1", "5.1.3", "5.1.4", "7.0");
    for (String code : codes) {
      TaskStatus status =
          code.equals("3.0")
              ? TaskStatus.ACCEPTED
              : code.equals("7.0") ? TaskStatus.COMPLETED : TaskStatus.INPROGRESS;
      assertThat(
              GATEWAY.message("centre", GatewayClient.update(call.bundle(), status, code)).status())
          .isEqualTo(200);
    }
    List<Hl7> updates = CLINIC.awaitMessages(ref.number, codes.size());
    assertThat(updates)
        .extracting(rri -> rri.get("RF1-1.5"))
        .containsExactly(
            "accepted",
            "scheduled",
            "no-show",
            "scheduled",
            "visit cancelled",
            "in progress",
            "completed");
    assertThat(updates)
        .allMatch(
            rri ->
                rri.get("RF1-1.1").equals("A")
                    && rri.get("PID-3").equals("MRN-" + ref.number + "^^^CLINIC^MR"));
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(call.bundle())).isEmpty();
  }

  @Test
  void aDeclineCarriesItsReasonAndNotesAsTextThatHapiReads() throws Exception {
    Ref ref = Ref.any();
    Bundle update = GatewayClient.update(delivered(ref), TaskStatus.REJECTED, "4.0");
    Task task =
        Resources.one(update, Task.class)
            .setStatusReason(new CodeableConcept().setText("Full | closed\rPID|2"));
    task.addNote().setText("Try Zoë’s & co");
    task.addIdentifier().setType(IdentifierTypes.of("FILL")).setValue("THEIRS-1");
    GATEWAY.message("centre", update);

    Hl7 rri = CLINIC.awaitStatus(ref.number, "rejected");
    assertThat(rri.notes())
        .containsExactly(
            "Status: declined. Recipient: Example Centre. Reason: Full \\F\\"
                + " closed\\.br\\PID\\F\\2",
            "Try Zoë’s \\T\\ co");
    assertThat(Stream.of("RF1-1.1", "RF1-11", "MSH-18").map(rri::get))
        .containsExactly("R", "THEIRS-1", "UNICODE UTF-8");
    try (HapiContext hapi = new DefaultHapiContext()) {
      RRI_I12 parsed = (RRI_I12) hapi.getPipeParser().parse(rri.text());
      assertThat(parsed.getPID().getPatientName(0).getFamilyName().getSurname().getValue())
          .isEqualTo(Ref.SURNAME);
      assertThat(parsed.getNTEReps()).isEqualTo(2);
      assertThat(parsed.getNonStandardNames()).isEmpty();
    }
  }

  @Test
  void aTransactionPutsEachResourceAndTheRecipientAnswersByPut() {
    Ref ref = Ref.to("server");
    Bundle bundle = delivered(ref);
    assertThat(RECIPIENT.received(ref.number).get(0).uri().getPath()).matches("/server/?");
    assertThat(RECIPIENT.received(ref.number).get(0).headers()).doesNotContainKey("Authorization");
    assertThat(bundle.getEntry())
        .allMatch(
            entry ->
                entry.getRequest().getMethod() == Bundle.HTTPVerb.PUT
                    && entry.getFullUrl().endsWith("/server/" + entry.getRequest().getUrl()));
    assertThat(
            GATEWAY
                .put("server", Resources.one(bundle, Task.class).setStatus(TaskStatus.ACCEPTED))
                .status())
        .isEqualTo(200);
    assertThat(CLINIC.awaitStatus(ref.number, "accepted").get("RF1-1.1")).isEqualTo("A");
  }

  @Test
  void aChangeKeepsWhatItLeavesBlankAndTheRecipientsState() {
    Ref ref =
        Ref.any().with("PID-13", "555-0150").plus("NTE|1||First note", "OBX|1|NM|X^Steps||4000");
    Bundle first = delivered(ref);
    GATEWAY.message("centre", GatewayClient.update(first, TaskStatus.ACCEPTED, "3.0"));
    Ref change =
        ref.as("I13")
            .without("DG1")
            .without("OBX")
            .without("NTE")
            .without("PRD")
            .plus("PRD|RP", "NTE|1||Second note")
            .with("MSH-7", "20260309080000")
            .with("RF1-2", "S")
            .with("RF1-7", "")
            .with("PID-7", "")
            .with("PID-11", "\"\"")
            .with("PID-13", "");
    assertThat(GATEWAY.refer(change).get("RF1-1.4")).isEqualTo("accepted");

    Bundle second = RECIPIENT.awaitBundle(ref.number, 2);
    Patient patient = Resources.one(second, Patient.class);
    Task task = Resources.one(second, Task.class);
    assertThat(task.getIdPart()).isEqualTo(Resources.one(first, Task.class).getIdPart());
    assertThat(
            List.of(
                task.getStatus().toCode(),
                task.getPriority().toCode(),
                task.getNoteFirstRep().getText(),
                task.getAuthoredOnElement().getValueAsString()))
        .containsExactly(
            "accepted",
            "stat",
            "The referrer has changed the request.",
            "2026-03-02T10:15:00-05:00");
    assertThat(patient.hasAddress()).isFalse();
    assertThat(
            List.of(
                patient.getBirthDateElement().getValueAsString(),
                patient.getTelecomFirstRep().getValue()))
        .containsExactly("1968-02-29", "555-0150");
    assertThat(Resources.notes(second)).containsExactly("Second note");
    assertThat(
            Stream.of(Condition.class, Observation.class, Practitioner.class)
                .map(type -> Resources.all(second, type).size()))
        .containsOnly(1);
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(second)).isEmpty();
  }

  @Test
  void aBserCancellationWaitsForTheRecipient() {
    Ref ref = Ref.any();
    Bundle first = delivered(ref);
    assertThat(GATEWAY.refer(ref.as("I14").plus("NTE|1||Moved away")).get("RF1-1.5"))
        .isEqualTo("cancel requested");
    Bundle cancellation = RECIPIENT.awaitBundle(ref.number, 2);
    Task task = Resources.one(cancellation, Task.class);
    assertThat(
            List.of(
                task.getStatus().toCode(),
                task.getBusinessStatus().getCodingFirstRep().getCode(),
                task.getStatusReason().getText()))
        .containsExactly("in-progress", "5.2", "Moved away");
    assertThat(Resources.one(cancellation, ServiceRequest.class).getStatus().toCode())
        .isEqualTo("revoked");
    awaitDeliveries(ref, Status.DELIVERED, Status.DELIVERED);
    assertThat(GATEWAY.refer(ref.as("I14")).get("RF1-1.5")).isEqualTo("cancel requested");
    assertThat(
            GATEWAY
                .message("centre", GatewayClient.update(first, TaskStatus.ACCEPTED, "3.0"))
                .status())
        .isEqualTo(409);

    GATEWAY.message("centre", GatewayClient.update(cancellation, TaskStatus.CANCELLED, "6.0"));
    assertThat(CLINIC.awaitStatus(ref.number, "cancelled").get("RF1-1.1")).isEqualTo("E");
    assertThat(deliveries(ref)).hasSize(3);
  }

  @Test
  void aPhysicalActivityCancellationIsFinalOnceDelivered() {
    Ref ref = Ref.to("studio");
    GATEWAY.refer(ref);
    GATEWAY.refer(ref.as("I14"));
    CLINIC.awaitStatus(ref.number, "cancelled");
    Task task = GATEWAY.awaitTask("studio", ref.number);
    assertThat(task.getStatus()).isEqualTo(TaskStatus.CANCELLED);
    assertThat(GATEWAY.put("studio", task.setStatus(TaskStatus.COMPLETED)).diagnostics())
        .contains("Task.status", "which is final");
  }

  @Test
  void aStatusQueryIsAnsweredWithoutTroublingAnyone() {
    Ref ref = Ref.any();
    GATEWAY.message("centre", GatewayClient.update(delivered(ref), TaskStatus.INPROGRESS, "5.1.1"));
    Hl7 answer = GATEWAY.refer(ref.as("I15").with("PID-5", "").with("PID-7", ""));
    assertThat(List.of(answer.get("MSH-9"), answer.get("RF1-1.5")))
        .containsExactly("RRI^I15^RRI_I12", "scheduled");
    assertThat(deliveries(ref)).hasSize(2);
  }

  @Test
  void aTaskInTheAnswerToAMessageIsAnUpdate() {
    Ref ref = Ref.any();
    RECIPIENT.script(
        ref,
        (call, exchange) -> {
          Bundle answer = GatewayClient.update(call.bundle(), TaskStatus.ACCEPTED, "3.0");
          Resources.one(answer, MessageHeader.class)
              .getResponse()
              .setIdentifier("1")
              .setCode(MessageHeader.ResponseType.OK);
          FhirPeer.answers(200, answer).to(call, exchange);
        });
    GATEWAY.refer(ref);
    assertThat(CLINIC.awaitStatus(ref.number, "accepted").get("RF1-1.1")).isEqualTo("A");
  }

  @Test
  void aRecipientWithItsOwnIdsIsMatchedByThePlacerIdAndThePatient() {
    Ref ref = Ref.any();
    Patient patient = Resources.one(delivered(ref), Patient.class);
    patient.setId("their-patient");
    Task task =
        new Task().setStatus(TaskStatus.COMPLETED).setFor(new Reference("Patient/their-patient"));
    task.setId("their-task");
    task.addIdentifier().setType(IdentifierTypes.of("PLAC")).setValue(ref.number);
    task.addOutput().setValue(new CodeableConcept().setText("12 classes"));
    Bundle bundle = new Bundle().setType(Bundle.BundleType.COLLECTION);
    bundle.addEntry().setFullUrl("Task/their-task").setResource(task);
    bundle.addEntry().setResource(patient);
    GatewayClient.Reply reply =
        GATEWAY.call(
            "POST",
            "centre",
            "",
            Fhir.context().newXmlParser().encodeResourceToString(bundle),
            "Content-Type",
            "application/fhir+xml",
            "Accept",
            "application/fhir+json");
    assertThat(reply.as(Bundle.class).getEntry())
        .extracting(entry -> entry.getResponse().getStatus())
        .containsExactly("200 OK", "200 OK");
    assertThat(CLINIC.awaitStatus(ref.number, "completed").get("OBX-5")).isEqualTo("^12 classes");
  }
}
