package io.referralgateway.channel.fhir;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Shared;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.Medplum;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.utilities.npm.NpmPackage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The gateway as the source of Gravity's direct pattern. */
class GravityDirectTest extends RunningGateway {
  private static final String EXPECTATION =
      "http://hl7.org/fhir/StructureDefinition/capabilitystatement-expectation";

  private static Ref aboutFood(String recipient) {
    return Ref.to(recipient)
        .with("MSH-4", "SOCIAL")
        .without("DG1")
        .plus("DG1|1||Z59.41^Food insecurity^I10")
        .plus("OBX|1|NM|29463-7^Body weight^LN||70|kg|||||F")
        .plus("GOL|AD|20260301|^Has enough food|1");
  }

  @Test
  void theTaskGoesAloneAndOnceAndTheRecipientReadsTheRestOnTheGateway() {
    Medplum server = RECIPIENT.under("tasks-only", new Medplum("tasks-only"));
    Ref ref = aboutFood("tasks-only");
    server.losesNextAnswer = true;
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    Task task = server.await(ref.number, any -> true);
    assertThat(PublishedGuideValidator.of("sdoh-3.0.0").errors(task)).isEmpty();
    assertThat(ResourceSet.referencesIn(task))
        .hasSizeGreaterThan(3)
        .allSatisfy(
            link -> {
              assertThat(link.getReference()).startsWith(GATEWAY.base());
              assertThat(GATEWAY.get("tasks-only", link.getReference()).status()).isEqualTo(200);
            });
    server.update(task.setStatus(Task.TaskStatus.ACCEPTED));
    GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
    task = server.await(ref.number, changed -> changed.getPriority() == Task.TaskPriority.STAT);
    assertThat(task.getStatus()).isEqualTo(Task.TaskStatus.ACCEPTED);
    assertThat(
            GATEWAY
                .get("tasks-only", task.getFocus().getReference())
                .as(ServiceRequest.class)
                .getPriority()
                .toCode())
        .isEqualTo("stat");
    Resource done =
        server.create(
            new Procedure()
                .setStatus(Procedure.ProcedureStatus.COMPLETED)
                .setCode(Fhir.concept("http://snomed.info/sct", "710925007"))
                .setSubject(task.getFor().copy())
                .addBasedOn(task.getFocus().copy()));
    task.setStatus(Task.TaskStatus.COMPLETED)
        .addOutput()
        .setType(Feedback.resultingActivity())
        .setValue(ResourceSet.referenceTo(done));
    server.update(task);
    GATEWAY.poll("tasks-only");
    assertThat(CLINIC.awaitStatus(ref.number, "completed").get("OBX-5.1")).isEqualTo("710925007");
    assertThat(server.search(Task.class, "identifier=" + ref.number)).hasSize(1);
    assertThat(RECIPIENT.receivedAt("/tasks-only"))
        .filteredOn(call -> !call.body().isEmpty())
        .allMatch(call -> call.uri().getPath().startsWith("/tasks-only/Task"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.1.0", "3.0.0"})
  void everyRequiredSearchAndEveryIncludeOfTheReferralSourceIsServed(String version)
      throws IOException {
    CapabilityStatement source;
    try (InputStream guide =
        Files.newInputStream(
            Shared.path("guides/hl7.fhir.us.sdoh-clinicalcare-" + version + ".tgz"))) {
      source =
          Fhir.parse(
              CapabilityStatement.class,
              new String(
                  NpmPackage.fromPackage(guide)
                      .load("package", "CapabilityStatement-SDOHCC-ReferralSource.json")
                      .readAllBytes(),
                  UTF_8));
    }
    List<String> searches = new ArrayList<>();
    source.getRest().stream()
        .filter(rest -> rest.getMode() == CapabilityStatement.RestfulCapabilityMode.SERVER)
        .flatMap(rest -> rest.getResource().stream())
        .forEach(
            resource -> {
              resource.getSearchParam().stream()
                  .filter(
                      parameter ->
                          parameter
                              .getExtensionString(EXPECTATION)
                              .matches(
                                  resource.getType().matches("Group|Questionnaire")
                                      ? "SHALL"
                                      : "SHALL|SHOULD"))
                  .forEach(
                      parameter ->
                          searches.add(
                              "/" + resource.getType() + "?" + parameter.getName() + "=2026"));
              resource
                  .getSearchInclude()
                  .forEach(
                      include ->
                          searches.add(
                              "/"
                                  + resource.getType()
                                  + "?_count=1&_include="
                                  + include.getValue()));
            });
    assertThat(searches)
        .hasSizeGreaterThan(60)
        .filteredOn(search -> GATEWAY.get("social-light", search).status() != 200)
        .isEmpty();
  }

  private static List<Resource> found(String search) {
    return Resources.all(GATEWAY.get("social-light", search).as(Bundle.class), Resource.class);
  }

  @Test
  void theSearchesFindWhatFitsAndNothingElse() {
    Task task = hosted(aboutFood("social-light"), "social-light");
    String patient = "patient=" + task.getFor().getReference();
    Map.of(
            "/Goal?lifecycle-status=active&",
            "/Goal?lifecycle-status=cancelled&",
            "/ServiceRequest?intent=order&",
            "/ServiceRequest?intent=plan&",
            "/Observation?status=final&",
            "/Observation?status=amended&",
            "/Condition?category=food-insecurity&",
            "/Condition?category=homelessness&")
        .forEach(
            (fits, other) -> {
              assertThat(found(fits + patient)).as(fits).isNotEmpty();
              assertThat(found(other + patient)).as(other).isEmpty();
            });
    assertThat(
            found(
                "/Task?_id="
                    + task.getIdPart()
                    + "&_include=Task:focus&_include:iterate=ServiceRequest:supporting-info&_include=Task:requester&_include=PractitionerRole:practitioner"))
        .map(Resource::fhirType)
        .contains("Task", "ServiceRequest", "Observation", "PractitionerRole", "Practitioner")
        .doesNotContain("Patient");
  }
}
