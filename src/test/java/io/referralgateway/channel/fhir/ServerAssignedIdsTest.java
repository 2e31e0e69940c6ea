package io.referralgateway.channel.fhir;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.TaskServer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

/** A recipient's server that refuses the gateway's ids, as Medplum does. */
class ServerAssignedIdsTest extends RunningGateway {
  private static final TaskServer SERVER = RECIPIENT.under("assigning", new TaskServer(false));

  private final Ref ref = Ref.to("assigning").with("MSH-4", "STRICT");

  private List<Patient> patients() {
    return SERVER.all(Patient.class).stream()
        .filter(patient -> patient.getIdentifierFirstRep().getValue().equals("MRN-" + ref.number))
        .toList();
  }

  @Test
  void theLoopClosesUnderTheServersIdsAndAChangeCreatesNothingTwice() {
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    Task task = SERVER.await(ref.number, any -> true);
    assertThat(SERVER.follow(task.getFor(), Patient.class).getIdPart()).startsWith("given-");
    SERVER.change(task, theirs -> theirs.setStatus(TaskStatus.ACCEPTED));
    GATEWAY.poll("assigning");
    CLINIC.awaitStatus(ref.number, "accepted");

    GATEWAY.refer(ref.as("I13").with("RF1-2", "S").plus("AL1|1||^Latex"));

    Task changed = SERVER.await(ref.number, found -> found.getPriority() == Task.TaskPriority.STAT);
    assertThat(List.of(changed.getIdPart(), changed.getStatus()))
        .containsExactly(task.getIdPart(), TaskStatus.ACCEPTED);
    assertThat(SERVER.follow(changed.getFocus(), ServiceRequest.class).getSupportingInfo())
        .anySatisfy(
            link ->
                assertThat(SERVER.follow(link, Resource.class))
                    .isInstanceOf(AllergyIntolerance.class));
    assertThat(patients()).hasSize(1);

    Resource result =
        SERVER.put(FhirBundles.minutes(task.getFor(), 150).setId("result-" + ref.number));
    SERVER.change(
        task,
        theirs ->
            theirs
                .setStatus(TaskStatus.COMPLETED)
                .addOutput()
                .setType(Feedback.resultingActivity())
                .setValue(ResourceSet.referenceTo(result)));
    GATEWAY.poll("assigning");
    assertThat(CLINIC.awaitStatus(ref.number, "completed").get("OBX-5")).isEqualTo("150");
    assertThat(SERVER.all(Organization.class))
        .filteredOn(each -> each.getName().equals("Example Own Ids"))
        .hasSize(1);
  }

  @Test
  void aTryWhoseAnswerIsLostIsFoundByItsTags() {
    SERVER.losesNextAnswer = true;
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);

    GATEWAY.refer(ref.as("I14"));

    SERVER.await(ref.number, task -> task.getStatus() == TaskStatus.CANCELLED);
    assertThat(SERVER.tasks(ref.number)).hasSize(1);
    assertThat(patients()).hasSize(1);
    assertThat(RECIPIENT.received(ref.number))
        .allSatisfy(
            call ->
                assertThat(PublishedGuideValidator.of("pa-1.0.1").errors(call.bundle())).isEmpty());
  }
}
