package io.referralgateway.channel.fhir.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

class HostedReportTest extends RunningGateway {
  private final Ref ref = Ref.to("studio");

  private Task hosted() {
    GATEWAY.refer(ref);
    return GATEWAY.awaitTask("studio", ref.number);
  }

  private static DiagnosticReport report(Task task, String conclusion) {
    return new DiagnosticReport()
        .setStatus(DiagnosticReport.DiagnosticReportStatus.FINAL)
        .setCode(new CodeableConcept().setText("Report"))
        .setSubject(task.getFor())
        .addBasedOn(task.getFocus())
        .setConclusion(conclusion);
  }

  private static List<String> found(String query) {
    return GATEWAY.get("studio", query).as(Bundle.class).getEntry().stream()
        .map(entry -> entry.getResource().fhirType())
        .toList();
  }

  @Test
  void aReportIsCreatedLinkedFoundAndCorrected() {
    Task task = hosted();
    String sent =
        Fhir.json(
            report(task, "Did well")
                .addPresentedForm(
                    new Attachment()
                        .setContentType("application/pdf")
                        .setData("%PDF-1".getBytes(UTF_8))));
    DiagnosticReport report =
        GATEWAY.call("POST", "studio", "/DiagnosticReport", sent).as(DiagnosticReport.class);
    assertThat(
            GATEWAY
                .call("POST", "studio", "/DiagnosticReport", sent)
                .as(DiagnosticReport.class)
                .getIdPart())
        .as("a resend")
        .isEqualTo(report.getIdPart());
    task.setStatus(TaskStatus.COMPLETED)
        .addOutput()
        .setType(Feedback.resultingActivity())
        .setValue(ResourceSet.referenceTo(report));
    GATEWAY.put("studio", task);
    Hl7 rri = CLINIC.awaitStatus(ref.number, "completed");
    assertThat(List.of(rri.get("OBX-2"), rri.get("OBX-5"), rri.notes().get(1)))
        .containsExactly("ED", "^AP^PDF^Base64^JVBERi0x", "Did well");

    String patient = "patient=" + task.getFor().getReference();
    assertThat(
            found("/Task?output=DiagnosticReport/" + report.getIdPart() + "&_include=Task:output"))
        .containsExactly("Task", "DiagnosticReport");
    assertThat(found("/DiagnosticReport?based-on=" + task.getFocus().getReference()))
        .containsExactly("DiagnosticReport");
    assertThat(
            found(
                "/ServiceRequest?category=PhysicalActivity&code=390893007&_include=ServiceRequest:patient&"
                    + patient))
        .containsExactly("ServiceRequest", "Patient");
    assertThat(found("/Condition?code=R73.03&" + patient)).containsExactly("Condition");
    assertThat(GATEWAY.get("gym", "/DiagnosticReport?" + patient).as(Bundle.class).getTotal())
        .isZero();

    String path = "/DiagnosticReport/" + report.getIdPart();
    assertThat(
            GATEWAY
                .call(
                    "PUT",
                    "studio",
                    path,
                    Fhir.json(report.setConclusion("Did very well")),
                    "If-Match",
                    "W/\"7\"")
                .status())
        .isEqualTo(412);
    assertThat(GATEWAY.call("PUT", "studio", path, Fhir.json(report)).status()).isEqualTo(200);
    Hl7 correction = CLINIC.awaitMessages(ref.number, 2).get(1);
    assertThat(correction.notes()).endsWith("Did very well");
    assertThat(correction.segments("OBX")).as("the PDF has been sent").isEmpty();
  }

  @Test
  void aReportMustBeValidAndForOneOfThePartnersOwnPatients() {
    Task task = hosted();
    assertThat(
            GATEWAY
                .call("POST", "gym", "/DiagnosticReport", Fhir.json(report(task, "x")))
                .diagnostics())
        .startsWith("DiagnosticReport.subject");
    assertThat(
            GATEWAY
                .call(
                    "POST",
                    "studio",
                    "/DiagnosticReport",
                    Fhir.json(report(task, "x").setStatus(null)))
                .diagnostics())
        .contains("DiagnosticReport.status");
  }

  @Test
  void whatTheReferrerSentCannotBeOverwritten() {
    GATEWAY.refer(ref.plus("OBX|1|NM|X^Steps||4000"));
    String link =
        GATEWAY
            .get("studio", "/" + GATEWAY.awaitTask("studio", ref.number).getFocus().getReference())
            .as(ServiceRequest.class)
            .getSupportingInfoFirstRep()
            .getReference();
    assertThat(
            GATEWAY
                .call("PUT", "studio", "/" + link, GATEWAY.get("studio", "/" + link).body())
                .status())
        .isEqualTo(404);
  }

  @Test
  void theCapabilityStatementIsValidAndEachSearchInItWorks() {
    CapabilityStatement statement = GATEWAY.get(null, "/metadata").as(CapabilityStatement.class);
    List<String> queries =
        statement.getRestFirstRep().getResource().stream()
            .flatMap(
                resource ->
                    Stream.concat(
                            resource.getSearchParam().stream()
                                .filter(parameter -> !parameter.getName().equals("page-after"))
                                .map(parameter -> parameter.getName() + "=2026"),
                            resource.getSearchInclude().stream()
                                .map(include -> "_include=" + include.getValue()))
                        .map(query -> "/" + resource.getType() + "?" + query))
            .toList();
    assertThat(queries)
        .hasSizeGreaterThan(30)
        .allSatisfy(
            query -> assertThat(GATEWAY.get("studio", query).status()).as(query).isEqualTo(200));
    assertThat(PublishedGuideValidator.of("pa-1.0.1").errors(statement)).isEmpty();
  }
}
