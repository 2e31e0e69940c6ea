package io.referralgateway.flow;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each kind of referrer with each kind of recipient, through every way that a referral can go. */
class AnyToAnyTest extends RunningGateway {
  private static final byte[] PDF = "%PDF-1.4 a made-up report".getBytes(UTF_8);
  private static final Map<String, String> GUIDES =
      Map.of(
          "bser1",
          "bser-1.0.0",
          "conn",
          "bser-2.0.0-connectathon",
          "ballot",
          "bser-2.0.0-ballot",
          "pa",
          "pa-1.0.0");

  private String from;
  private String to;

  static Stream<Arguments> pairs() {
    List<String> kinds = List.of("v2", "bser1", "conn", "ballot", "pa");
    return kinds.stream().flatMap(from -> kinds.stream().map(to -> Arguments.of(from, to)));
  }

  @ParameterizedTest(name = "{0} to {1}")
  @MethodSource("pairs")
  void acceptProgressCompleteDeclineAndCancel(String from, String to) {
    this.from = from;
    this.to = to;
    Ref completed = refer("OBX|1|NM|X^Steps||4000");
    report(completed, TaskStatus.ACCEPTED, "3.0", null);
    report(completed, TaskStatus.INPROGRESS, to.equals("ballot") ? "5.1.4" : "5.x", null);
    report(completed, TaskStatus.COMPLETED, "7.0", null);
    Ref declined = refer();
    report(declined, TaskStatus.REJECTED, "4.0", "No places");
    Ref cancelled = refer();
    cancel(cancelled);

    assertThat(statuses(completed, 3)).containsExactly("accepted", "in-progress", "completed");
    assertThat(statuses(declined, 1)).containsExactly("rejected");
    assertThat(statuses(cancelled, 1)).containsExactly("cancelled");
    assertThat(toReferrer(declined, 1).get(0)).contains("No places");
    assertThat(toReferrer(completed, 3).get(2))
        .contains(Base64.getEncoder().encodeToString(PDF), "82290-8", "150");
    assertThat(toRecipient(completed, 1).get(0)).contains(Ref.SURNAME, "R73.03", "Steps", "4000");
    assertThat(Stream.of(completed, declined, cancelled).map(ref -> referral(ref).state()))
        .containsExactly(State.COMPLETED, State.DECLINED, State.CANCELLED);
    for (Ref ref : List.of(completed, declined, cancelled)) {
      for (FhirPeer.Call call : RECIPIENT.received(ref.number)) {
        String guide = GUIDES.get(call.uri().getPath().replaceAll("^/\\w+-|/.*", ""));
        assertThat(
                PublishedGuideValidator.of(guide)
                    .errors(
                        call.bundle(), PublishedGuideValidator.of(guide).profileOf(call.bundle())))
            .as(call.uri().getPath())
            .isEmpty();
        Stream.of(Task.class, ServiceRequest.class)
            .flatMap(type -> Resources.all(call.bundle(), type).stream())
            .forEach(
                resource ->
                    assertThat(
                            resource
                                .getMeta()
                                .hasProfile(PublishedGuideValidator.of(guide).profileOf(resource)))
                        .isTrue());
      }
    }
  }

  private Ref refer(String... more) {
    Ref ref = Ref.to("to-" + to).with("MSH-4", "FROM-V2").plus(more);
    if (from.equals("v2")) {
      GATEWAY.refer(ref);
    } else {
      post(FhirBundles.referral(ref, GUIDES.get(from)));
    }
    Waiting.until(
        () -> deliveries(ref).get(0),
        delivery -> delivery.status() == Delivery.Status.DELIVERED || delivery.reason() != null);
    assertThat(deliveries(ref).get(0).reason()).isNull();
    return ref;
  }

  private void post(Bundle bundle) {
    GatewayClient.Reply reply =
        GATEWAY.call(
            "POST",
            "from-" + from,
            from.equals("pa") ? "" : "/$process-message",
            Fhir.json(bundle));
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
  }

  private void cancel(Ref ref) {
    if (from.equals("v2")) {
      GATEWAY.refer(ref.as("I14").plus("NTE|1||Moved away"));
    } else {
      post(
          FhirBundles.again(
              FhirBundles.referral(ref.as("I14").plus("NTE|1||Moved away"), GUIDES.get(from))));
    }
    assertThat(toRecipient(ref, 2).get(1))
        .contains(
            "Moved away",
            Map.of("v2", "REF^I14", "pa", "\"cancelled\"", "ballot", "\"5.2\"")
                .getOrDefault(to, "\"5.4\""));
    if (!to.equals("v2") && !to.equals("pa")) {
      report(ref, TaskStatus.CANCELLED, "6.0", null);
    }
  }

  private void report(Ref ref, TaskStatus status, String code, String reason) {
    String got = toRecipient(ref, 1).get(0);
    if (to.equals("v2")) {
      Hl7 answer = GATEWAY.send(rri(new Hl7(got), status, reason).getBytes(UTF_8));
      assertThat(answer.get("MSA-1")).as(answer.text()).isEqualTo("AA");
      return;
    }
    Bundle bundle =
        to.equals("pa")
            ? Fhir.parse(Bundle.class, got)
            : GatewayClient.update(Fhir.parse(Bundle.class, got), status, code);
    Task task =
        Resources.one(bundle, Task.class)
            .setStatus(status)
            .setStatusReason(new CodeableConcept().setText(reason));
    if (status == TaskStatus.COMPLETED) {
      task.addOutput()
          .setType(Feedback.resultingActivity())
          .setValue(
              to.equals("pa")
                  ? createdReport(task.getFor())
                  : FhirBundles.add(bundle, feedbackDocument(task.getFor())));
    }
    GatewayClient.Reply reply =
        to.equals("pa") ? GATEWAY.put("to-pa", task) : GATEWAY.message("to-" + to, bundle);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
  }

  private static String rri(Hl7 ref, TaskStatus status, String reason) {
    String rf1 =
        status == TaskStatus.ACCEPTED
            ? "A"
            : status == TaskStatus.REJECTED ? "R" : "A^^HL70283^" + status.toCode();
    return String.join(
        "\r",
        "MSH|^~\\&|REHAB|TO-V2|||20260303101500+0000||RRI^I12|" + status + "|P|2.5.1",
        "RF1|" + rf1 + "|||||" + ref.get("RF1-6"),
        ref.segments("PID").get(0),
        status != TaskStatus.COMPLETED
            ? ""
            : "OBX|1|NM|82290-8^Minutes a week^LN||150\rOBX|2|ED|11488-4^Report^LN||^AP^PDF^Base64^"
                + Base64.getEncoder().encodeToString(PDF),
        reason == null ? "" : "NTE|1||" + reason);
  }

  private static Reference createdReport(Reference patient) {
    Observation result =
        GATEWAY
            .call("POST", "to-pa", "/Observation", Fhir.json(FhirBundles.minutes(patient, 150)))
            .as(Observation.class);
    DiagnosticReport report =
        new DiagnosticReport()
            .setStatus(DiagnosticReport.DiagnosticReportStatus.FINAL)
            .setCode(new CodeableConcept().setText("Report"))
            .setSubject(patient.copy())
            .addResult(ResourceSet.referenceTo(result))
            .addPresentedForm(new Attachment().setContentType("application/pdf").setData(PDF));
    GatewayClient.Reply reply =
        GATEWAY.call("POST", "to-pa", "/DiagnosticReport", Fhir.json(report));
    assertThat(reply.status()).as(reply.body()).isEqualTo(201);
    return new Reference(reply.headers().firstValue("Location").orElseThrow());
  }

  private static Bundle feedbackDocument(Reference patient) {
    Bundle document = new Bundle().setType(Bundle.BundleType.DOCUMENT);
    Composition composition = new Composition().setSubject(patient.copy());
    DocumentReference letter =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(patient.copy());
    letter.addContent().getAttachment().setContentType("application/pdf").setData(PDF);
    FhirBundles.add(document, composition);
    composition
        .addSection()
        .addEntry(FhirBundles.add(document, FhirBundles.minutes(patient, 150)))
        .addEntry(FhirBundles.add(document, letter));
    return document;
  }

  private List<String> statuses(Ref ref, int count) {
    return toReferrer(ref, count).stream()
        .map(
            text ->
                from.equals("v2")
                    ? new Hl7(text).get("RF1-1.4")
                    : Resources.one(Fhir.parse(Bundle.class, text), Task.class)
                        .getStatus()
                        .toCode())
        .toList();
  }

  private List<String> toReferrer(Ref ref, int count) {
    return arrived(ref, "RRI", "/from-" + from, from, count);
  }

  private List<String> toRecipient(Ref ref, int count) {
    return arrived(ref, "REF", "/to-" + to, to, count);
  }

  private List<String> arrived(Ref ref, String type, String path, String kind, int count) {
    return Waiting.until(
        () -> {
          assertThat(deliveries(ref)).extracting(Delivery::reason).containsOnlyNulls();
          return kind.equals("v2")
              ? CLINIC.received(ref.number).stream()
                  .filter(message -> message.get("MSH-9.1").equals(type))
                  .map(Hl7::text)
                  .toList()
              : RECIPIENT.received(ref.number).stream()
                  .filter(call -> call.uri().getPath().startsWith(path))
                  .map(FhirPeer.Call::body)
                  .toList();
        },
        texts -> texts.size() >= count);
  }
}
