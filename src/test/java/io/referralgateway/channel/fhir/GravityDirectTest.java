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
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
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
            "/Observation?category=vital-signs&",
            "/Observation?category=laboratory&",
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

  @Test
  void aGoalAndAConsentAreFoundWithWhatTheyLinkTo() {
    String number = Ref.any().number;
    FhirRequest request = FhirRequest.of(number, "social-light", "https://social.example");
    Reference subject = request.order().getSubject();
    Goal goal =
        new Goal()
            .setLifecycleStatus(Goal.GoalLifecycleStatus.ACTIVE)
            .setSubject(subject)
            .setDescription(new CodeableConcept().setText("Has enough food"))
            .setAchievementStatus(
                Fhir.concept(
                    "http://terminology.hl7.org/CodeSystem/goal-achievement", "in-progress"))
            .addCategory(Fhir.concept(Feedback.SDOH_CODES, "food-insecurity"));
    request.support(goal);
    request
        .order()
        .addExtension(
            "http://hl7.org/fhir/StructureDefinition/resource-pertainsToGoal",
            ResourceSet.referenceTo(goal));
    DocumentReference form =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(subject);
    form.addContent()
        .getAttachment()
        .setContentType("application/pdf")
        .setData(Order360x.PDF.bytes());
    request.support(form);
    request.support(
        new Consent()
            .setStatus(Consent.ConsentState.ACTIVE)
            .setPatient(subject)
            .setSource(ResourceSet.referenceTo(form))
            .setScope(
                Fhir.concept(
                    "http://terminology.hl7.org/CodeSystem/consentscope", "patient-privacy"))
            .addCategory(Fhir.concept("http://terminology.hl7.org/CodeSystem/v3-ActCode", "IDSCL"))
            .setPolicyRule(new CodeableConcept().setText("The county's form")));
    GATEWAY.report("social-source", request.message());
    Task task = GATEWAY.awaitTask("social-light", number);
    String patient = "&patient=" + task.getFor().getReference();
    assertThat(found("/Goal?category=food-insecurity" + patient)).hasSize(1);
    assertThat(found("/Goal?category=homelessness" + patient)).isEmpty();
    assertThat(found("/ServiceRequest?_include=ServiceRequest:pertains-to-goal" + patient))
        .map(Resource::fhirType)
        .containsExactly("ServiceRequest", "Goal");
    List<Resource> consent = found("/Consent?_include=Consent:source-reference" + patient);
    assertThat(consent).map(Resource::fhirType).containsExactly("Consent", "DocumentReference");
    assertThat(found("/Consent?source-reference=" + ResourceSet.keyOf(consent.get(1))))
        .map(Resource::getIdPart)
        .containsExactly(consent.get(0).getIdPart());
    assertThat(found("/Consent?source-reference=DocumentReference/another")).isEmpty();
  }
}
