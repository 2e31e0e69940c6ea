package io.referralgateway.channel.fhir;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.Medplum;
import io.referralgateway.support.sample.Ref;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Meta;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A recipient and a referrer whose server is Medplum. */
class MedplumTest extends RunningGateway {
  private final Medplum recipient = RECIPIENT.under("medplum", new Medplum("medplum"));
  private Medplum source = RECIPIENT.under("medplum-source", new Medplum("medplum-source"));
  private final Ref ref = Ref.to("medplum").with("MSH-4", "STRICT");

  private void assertWholeAndOnce() {
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    List<Task> tasks = recipient.search(Task.class, "identifier=" + ref.number);
    assertThat(tasks).hasSize(1);
    assertThat(recipient.search(Patient.class, "identifier=MRN-" + ref.number)).hasSize(1);
    Set<String> followed = new HashSet<>();
    for (Queue<Resource> open = new ArrayDeque<>(tasks); !open.isEmpty(); ) {
      ResourceSet.referencesIn(open.remove()).stream()
          .map(Reference::getReference)
          .filter(followed::add)
          .map(recipient::read)
          .forEach(open::add);
    }
    assertThat(followed).contains(tasks.get(0).getOwner().getReference());
  }

  @Test
  void aLostAnswerCreatesNothingTwice() {
    recipient.losesNextAnswer = true;
    GATEWAY.refer(ref);
    assertWholeAndOnce();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aTransactionThatStopsPartWayLeavesNoLinkDangling(int writes) {
    recipient.nextQuota = writes;
    GATEWAY.refer(ref);
    assertWholeAndOnce();
    assertThat(deliveries(ref).get(0).tries()).isGreaterThan(1);
  }

  @Test
  void aNotificationMayBeTheTaskItselfByPostOrByPut() {
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    Resource task =
        recipient.update(
            recipient.await(ref.number, any -> true).setStatus(Task.TaskStatus.ACCEPTED));
    assertThat(GATEWAY.call("POST", "medplum", "/$notify", Fhir.json(task)).status())
        .isEqualTo(200);
    assertThat(referral(ref).state()).isEqualTo(State.ACCEPTED);
    task = recipient.update(((Task) task).setStatus(Task.TaskStatus.COMPLETED));
    assertThat(
            GATEWAY
                .call("PUT", "medplum", "/$notify/Task/" + task.getIdPart(), Fhir.json(task))
                .status())
        .isEqualTo(200);
    assertThat(referral(ref).state()).isEqualTo(State.COMPLETED);
  }

  @Test
  void aPollAsksOnlyForTheGatewaysTasks() {
    Resource foreign =
        recipient.create(
            new Task().setStatus(Task.TaskStatus.REQUESTED).setIntent(Task.TaskIntent.ORDER));
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    recipient.update(recipient.await(ref.number, any -> true).setStatus(Task.TaskStatus.ACCEPTED));
    GATEWAY.poll("medplum");
    CLINIC.awaitStatus(ref.number, "accepted");
    assertThat(RECIPIENT.receivedAt("/medplum/Task"))
        .map(call -> String.valueOf(call.uri().getQuery()))
        .filteredOn(query -> query.contains("_lastUpdated"))
        .isNotEmpty()
        .allSatisfy(
            query -> assertThat(query).startsWith("_id=").doesNotContain(foreign.getIdPart()));
    assertThat(GATEWAY.call("POST", "medplum", "/$notify", Fhir.json(foreign)).status())
        .isEqualTo(200);
  }

  private Task requested(Ref request, Task.TaskPriority priority) {
    Resource patient =
        source.create(
            new Patient()
                .addIdentifier(
                    new Identifier().setSystem("urn:oid:2.999.1").setValue("MRN-" + request.number))
                .addName(new HumanName().setFamily(Ref.SURNAME).addGiven("Pat"))
                .setGender(Enumerations.AdministrativeGender.FEMALE));
    Resource clinic = source.create(new Organization().setName("Example Source"));
    Resource order =
        source.create(
            new ServiceRequest()
                .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
                .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
                .setCode(Fhir.concept("http://snomed.info/sct", "710925007"))
                .setSubject(ResourceSet.referenceTo(patient))
                .setRequester(ResourceSet.referenceTo(clinic)));
    return (Task)
        source.create(
            new Task()
                .addIdentifier(new Identifier().setValue(request.number))
                .setStatus(Task.TaskStatus.REQUESTED)
                .setIntent(Task.TaskIntent.ORDER)
                .setPriority(priority)
                .setFocus(ResourceSet.referenceTo(order))
                .setFor(ResourceSet.referenceTo(patient))
                .setRequester(ResourceSet.referenceTo(clinic))
                // A referrer may tag its Tasks in the system that the gateway uses for its own.
                .setMeta(
                    new Meta().addTag("urn:ietf:rfc:3986", "urn:uuid:" + UUID.randomUUID(), null)));
  }

  @Test
  void onlyTheRequestedTasksThatTheSearchFindsOpenReferrals() {
    Ref other = Ref.to("any");
    Ref pushed = Ref.to("any");
    Task notForUs = requested(other, Task.TaskPriority.ROUTINE);
    var unused = requested(ref, Task.TaskPriority.URGENT);
    GATEWAY.poll("medplum-source");
    GATEWAY.awaitTask("social-light", ref.number);
    for (Task task : List.of(notForUs, requested(pushed, Task.TaskPriority.URGENT))) {
      assertThat(GATEWAY.call("POST", "medplum-source", "/$notify", Fhir.json(task)).status())
          .isEqualTo(200);
    }
    assertThat(referral(pushed).referrer()).isEqualTo("medplum-source");
    assertThatThrownBy(() -> referral(other)).isInstanceOf(NoSuchElementException.class);
    assertThat(GATEWAY.call("POST", "social-source", "/$notify", Fhir.json(notForUs)).diagnostics())
        .contains("social-source.fhir.new-tasks");
  }

  @ParameterizedTest
  @ValueSource(strings = {"medplum-source", "tasks-source"})
  void aReferrersTaskGetsTheOutcomeWithALinkThatItCanFollow(String referrer) {
    source = RECIPIENT.under(referrer, new Medplum(referrer));
    Task asked = requested(ref, Task.TaskPriority.URGENT);
    GATEWAY.poll(referrer);
    Task task = GATEWAY.awaitTask("social-light", ref.number);
    Procedure done =
        GATEWAY
            .call(
                "POST",
                "social-light",
                "/Procedure",
                Fhir.json(
                    new Procedure()
                        .setStatus(Procedure.ProcedureStatus.COMPLETED)
                        .setCode(Fhir.concept("http://snomed.info/sct", "710925007"))
                        .setSubject(task.getFor().copy())))
            .as(Procedure.class);
    task.setStatus(Task.TaskStatus.COMPLETED)
        .addOutput()
        .setType(Feedback.resultingActivity())
        .setValue(ResourceSet.referenceTo(done));
    assertThat(GATEWAY.put("social-light", task).status()).isEqualTo(200);
    awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    Task told = source.await(ref.number, any -> true);
    assertThat(
            List.of(
                told.getStatus().toCode(),
                told.getFor().getReference(),
                told.getFocus().getReference()))
        .containsExactly(
            "completed", asked.getFor().getReference(), asked.getFocus().getReference());
    String link =
        ((Reference) Iterables.getOnlyElement(told.getOutput()).getValue()).getReference();
    Procedure given =
        referrer.equals("tasks-source")
            ? GATEWAY.get(referrer, link).as(Procedure.class)
            : (Procedure) source.read(link);
    assertThat(given.getCode().getCodingFirstRep().getCode()).isEqualTo("710925007");
  }
}
