package io.referralgateway.channel.fhir.api;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class FhirApiTest extends RunningGateway {

  @ParameterizedTest
  @CsvSource({
    "GET, /Task",
    "GET, /Patient/1",
    "PUT, /Task/1",
    "POST, /$process-message",
    "POST, ''"
  })
  void everyCallNeedsAToken(String method, String path) {
    for (String partner : Arrays.asList(null, "nobody", "not a token")) {
      GatewayClient.Reply reply = GATEWAY.call(method, partner, path, null);
      assertThat(reply.status()).isEqualTo(401);
      assertThat(reply.diagnostics()).contains("Bearer");
    }
  }

  @Test
  void onlyTheProbesAndTheCapabilityStatementAreOpen() {
    String root = "http://127.0.0.1:" + GATEWAY.httpPort();
    assertThat(GATEWAY.get(null, root + "/actuator/health/readiness").status()).isEqualTo(200);
    assertThat(GATEWAY.get("studio", root + "/actuator/env").status()).isEqualTo(401);
    assertThat(
            GATEWAY
                .get(null, "/metadata")
                .as(CapabilityStatement.class)
                .getRestFirstRep()
                .getResource())
        .filteredOn(resource -> resource.getType().equals("Task"))
        .flatExtracting(
            CapabilityStatement.CapabilityStatementRestResourceComponent::getInteraction)
        .extracting(interaction -> interaction.getCode().toCode())
        .containsExactlyInAnyOrder(
            "read", "vread", "search-type", "update", "create", "patch", "history-instance");
  }

  @ParameterizedTest
  @CsvSource({"studio, gym, pa-1.0.1, Observation", "gym, studio, bser-2.0.0-ballot, Bundle"})
  void aRecipientReadsWhatItsTaskLeadsToAndNobodyElseDoes(
      String partner, String other, String guide, String carrier) {
    Task task =
        hosted(
            Ref.to(partner)
                .plus(
                    "IN1|1|GOLD||Plan||||||||||||Testpatient^Pat",
                    "AL1|1||^Latex",
                    "OBX|1|NM|X^Steps||4000",
                    "OBX|2|ED|||^TEXT^^A^A letter"),
            partner);
    List<String> links = new ArrayList<>(List.of("Task/" + task.getIdPart()));
    for (int i = 0; i < links.size(); i++) {
      GatewayClient.Reply reply = GATEWAY.get(partner, "/" + links.get(i));
      assertThat(reply.status()).as(links.get(i)).isEqualTo(200);
      assertThat(GATEWAY.get(other, "/" + links.get(i)).status()).isEqualTo(404);
      Resource resource = Fhir.parse(reply.body());
      assertThat(PublishedGuideValidator.of(guide).errors(resource)).isEmpty();
      ResourceSet.referencesIn(resource).stream()
          .map(Reference::getReference)
          .distinct()
          .filter(link -> !links.contains(link))
          .forEach(links::add);
    }
    assertThat(links)
        .extracting(link -> link.substring(0, link.indexOf('/')))
        .contains("ServiceRequest", "Patient", "Condition", "Coverage", "RelatedPerson", carrier);
    assertThat(GATEWAY.get(other, "/Task?_id=" + task.getIdPart()).as(Bundle.class).getTotal())
        .isZero();
    assertThat(GATEWAY.put(other, task.setStatus(TaskStatus.ACCEPTED)).status()).isEqualTo(404);
    assertThat(
            GATEWAY
                .get(other, "/Patient?_id=" + task.getFor().getReferenceElement().getIdPart())
                .as(Bundle.class)
                .getTotal())
        .isZero();
  }

  @Test
  void whatAChangeTakesAwayCanNoLongerBeReadAndTheRecipientsPartStays() {
    Ref ref = Ref.to("studio").plus("AL1|1||^Latex", "AL1|2||^Nuts");
    Task task = hosted(ref, "studio");
    String second =
        GATEWAY
            .get("studio", "/" + task.getFocus().getReference())
            .as(ServiceRequest.class)
            .getSupportingInfo()
            .get(1)
            .getReference();
    task.setStatus(TaskStatus.ACCEPTED).addNote().setText("Ours");
    GATEWAY.put("studio", task);
    GATEWAY.refer(ref.as("I13").without("AL1").plus("AL1|1||^Latex"));
    Task changed = GATEWAY.awaitTask("studio", ref.number, found -> found.getNote().size() == 2);
    assertThat(List.of(changed.getStatus().toCode(), changed.getMeta().getVersionId()))
        .containsExactly("accepted", "3");
    assertThat(GATEWAY.get("studio", "/" + second).status()).isEqualTo(404);
    GATEWAY.put("studio", changed.setStatus(TaskStatus.COMPLETED));
    assertThat(CLINIC.awaitStatus(ref.number, "completed").notes()).hasSize(1);
  }

  @Test
  void anUpdateIsVersionAware() {
    Ref ref = Ref.to("studio");
    Task task = hosted(ref, "studio");
    GatewayClient.Reply first = GATEWAY.put("studio", task.setStatus(TaskStatus.ACCEPTED));
    assertThat(first.headers().firstValue("ETag")).contains("W/\"2\"");
    assertThat(first.as(Task.class).getStatus()).isEqualTo(TaskStatus.ACCEPTED);
    assertThat(GATEWAY.put("studio", task).body()).as("a resend").isEqualTo(first.body());
    GatewayClient.Reply stale = GATEWAY.put("studio", task.setStatus(TaskStatus.COMPLETED));
    assertThat(stale.status()).isEqualTo(412);
    assertThat(stale.diagnostics()).contains("version 2");
    assertThat(referral(ref).state()).isEqualTo(State.ACCEPTED);
  }

  @Test
  void withoutAVersionAnEarlierStateCanBeEnteredAgain() {
    Ref ref = Ref.to("studio");
    Task task = hosted(ref, "studio");
    task.getMeta().setVersionId(null);
    task.setId(task.getIdPart());
    Stream.of(
            TaskStatus.INPROGRESS, TaskStatus.ONHOLD, TaskStatus.INPROGRESS, TaskStatus.INPROGRESS)
        .forEach(status -> GATEWAY.put("studio", task.setStatus(status)));
    assertThat(referral(ref).history())
        .extracting(Step::state)
        .containsExactly(State.REQUESTED, State.IN_PROGRESS, State.ON_HOLD, State.IN_PROGRESS);
  }

  @Test
  void aLenientlyReadUpdateIsServedStrictlyAndCannotTouchTheReferrersPart() {
    Ref ref = Ref.to("studio");
    Task task = hosted(ref, "studio");
    String owner = task.getOwner().getReference();
    task.setStatus(TaskStatus.ACCEPTED)
        .setStatusReason(new CodeableConcept().setText("A place came free"))
        .setBusinessStatus(new CodeableConcept().setText("Waiting list"))
        .setOwner(new Reference("Organization/other"))
        .addNote()
        .setText("Call us")
        .setAuthor(new StringType("Front desk"));
    Task accepted = GATEWAY.put("studio", task).as(Task.class);
    assertThat(accepted.getOwner().getReference()).isEqualTo(owner);
    assertThat(CLINIC.awaitStatus(ref.number, "accepted").notes())
        .containsExactly(
            "Status: accepted. Recipient: Example Studio. Reason: A place came free",
            "Waiting list",
            "Call us\\.br\\- written by Front desk");
    Task rejected =
        GATEWAY.put("studio", accepted.copy().setStatus(TaskStatus.REJECTED)).as(Task.class);
    assertThat(CLINIC.awaitStatus(ref.number, "rejected").notes())
        .containsExactly("Status: declined. Recipient: Example Studio.");
    assertThat(
            Stream.of(accepted, rejected)
                .flatMap(served -> PublishedGuideValidator.of("pa-1.0.1").errors(served).stream()))
        .isEmpty();
  }

  static Stream<Arguments> badUpdates() {
    return Stream.of(
        bad(
            422,
            "Task.for: the patient is not",
            task -> task.setFor(new Reference("Patient/other"))),
        bad(422, "Task.for: the Task names no patient", task -> task.setFor(null)),
        bad(422, "Task.status: the Task has no status", task -> task.setStatus(null)),
        bad(422, "Task.status: a draft", task -> task.setStatus(TaskStatus.DRAFT)),
        bad(
            409,
            "Task.status: the referral's state is \"requested\"",
            task -> task.setStatus(TaskStatus.ENTEREDINERROR)),
        bad(
            422,
            "urn:test:not",
            task ->
                task.addModifierExtension().setUrl("urn:test:not").setValue(new BooleanType(true))),
        bad(
            422,
            "Task.output.type: minimum required",
            task -> task.addOutput().setValue(new StringType(Ref.SURNAME))));
  }

  private static Arguments bad(int status, String cause, Consumer<Task> damage) {
    return Arguments.of(status, cause, damage);
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("badUpdates")
  void aBadUpdateIsRefusedByFieldAndKept(int status, String cause, Consumer<Task> damage) {
    Ref ref = Ref.to("studio");
    Task task = hosted(ref, "studio").setStatus(TaskStatus.ACCEPTED);
    damage.accept(task);
    GatewayClient.Reply reply = GATEWAY.put("studio", task);
    assertThat(reply.status()).as(reply.body()).isEqualTo(status);
    assertThat(reply.diagnostics()).contains(cause);
    assertThat(refusedMessages())
        .anyMatch(
            refused -> messages.body(refused.id()).orElseThrow().text().equals(Fhir.json(task)));
    assertThat(GATEWAY.awaitTask("studio", ref.number).getMeta().getVersionId()).isEqualTo("1");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "POST|/$process-message|{\"resourceType\": \"Bundle\", Plantedpatient|400|parse",
        "POST|/$process-message|{\"resourceType\":\"Patient\",\"id\":\"Plantedpatient\"}|400|Bundle",
        "POST|''|{\"resourceType\":\"Bundle\",\"type\":\"transaction\"}|422|0 Tasks",
        "PUT|/Task/1|{\"resourceType\":\"Task\",\"id\":\"1\",\"status\":\"Plantedpatient\"}|400|status",
        "PUT|/Task/1|{\"resourceType\":\"Task\",\"id\":\"2\"}|400|ID",
        "POST|/Patient|{\"resourceType\":\"Patient\"}|400|Patient",
        "POST|/$process-message|''|400|any content"
      })
  void anUnreadableBodyIsRefusedAndKept(
      String method, String path, String body, int status, String cause) {
    GatewayClient.Reply reply = GATEWAY.call(method, "centre", path, body);
    assertThat(reply.status()).as(reply.body()).isEqualTo(status);
    assertThat(reply.diagnostics()).contains(cause);
    assertThat(refusedMessages())
        .anyMatch(refused -> messages.body(refused.id()).orElseThrow().text().equals(body));
  }

  @Test
  void anOversizedBodyIsRefused() {
    GatewayClient.Reply reply =
        GATEWAY.call("POST", "centre", "/$process-message", " ".repeat(6 * 1024 * 1024 + 10));
    assertThat(reply.status()).isEqualTo(413);
    assertThat(reply.diagnostics()).contains("gateway.max-message-size");
  }

  @Test
  void aMessageMustComeFromTheRecipientAndNameThePatient() {
    Ref ref = Ref.any();
    Bundle update = GatewayClient.update(delivered(ref), TaskStatus.ACCEPTED, "3.0");
    assertThat(GATEWAY.message("gym", update).diagnostics()).contains("no referral to gym");
    Resources.one(update, Patient.class).getIdentifierFirstRep().setValue("other");
    assertThat(GATEWAY.message("centre", update).diagnostics()).startsWith("Task.for");
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
  }
}
