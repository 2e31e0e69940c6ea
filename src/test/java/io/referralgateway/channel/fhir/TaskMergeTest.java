package io.referralgateway.channel.fhir;

import static io.referralgateway.store.delivery.Delivery.Status.DELIVERED;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.TaskServer;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

/** A Task on a partner's own server gets the gateway's elements, and keeps all the others. */
class TaskMergeTest extends RunningGateway {
  private static final TaskServer REFERRER = RECIPIENT.under("own-referrer", new TaskServer(true));
  private static final TaskServer OWNER = RECIPIENT.under("own-recipient", new TaskServer(true));

  private final Ref ref = Ref.to("to-v2");
  private final FhirRequest request = FhirRequest.of(ref.number, "to-v2", "https://own.example");

  private void refer() {
    request.task().addExtension("https://own.example/team", new StringType("Blue"));
    request.task().addRelevantHistory().setReference("Provenance/p/_history/3");
    Resource stored =
        request.all().stream().map(REFERRER::put).reduce((earlier, later) -> later).orElseThrow();
    assertThat(GATEWAY.call("POST", "own-referrer", "/Task", Fhir.json(stored)).status())
        .isEqualTo(201);
    awaitDeliveries(ref, DELIVERED);
  }

  private void pollTwice() {
    for (int poll = 0; poll < 2; poll++) {
      int before = REFERRER.polls.get();
      GATEWAY.poll("own-referrer");
      Waiting.until(REFERRER.polls::get, count -> count > before);
    }
  }

  @Test
  void aStatusKeepsWhatTheReferrerHasWrittenUpToTheLastMoment() {
    refer();
    REFERRER.beforeNextWrite =
        () -> REFERRER.change(request.task(), task -> task.getRestriction().setRepetitions(12));

    GATEWAY.refer(
        ref.answer("TO-V2", "accepted").with("RF1-11", "F-1").plus("NTE|1||Starts Monday"));

    Task task = REFERRER.await(ref.number, found -> found.getStatus() == TaskStatus.ACCEPTED);
    assertThat(Fhir.json(task))
        .contains("Blue", "Provenance/p/_history/3", "\"repetitions\":12", "Starts Monday", "F-1");
    assertThat(task.getOwner().getReference()).isEqualTo("Organization/to-v2");
    assertThat(
            REFERRER
                .follow((Reference) task.getNoteFirstRep().getAuthor(), Organization.class)
                .getName())
        .isEqualTo("To v2");
  }

  @Test
  void theGatewaysOwnUpdatesAndOtherTasksOnTheServerAreNoNews() {
    refer();
    FhirRequest internal = FhirRequest.of(Ref.any().number, "to-v2", "https://own.example");
    internal.all().forEach(REFERRER::put);
    GATEWAY.refer(ref.answer("TO-V2", "accepted").plus("NTE|1||Starts Monday"));
    awaitDeliveries(ref, DELIVERED, DELIVERED);
    REFERRER.change(
        request.task(), task -> task.getMeta().addTag("https://own.example/seen", "yes", null));

    pollTwice();

    assertThat(referral(ref).history())
        .map(Step::kind)
        .containsExactly(Step.Kind.REQUESTED, Step.Kind.REPORTED);
    assertThat(CLINIC.received(internal.task().getIdentifierFirstRep().getValue())).isEmpty();
    assertThat(refusedMessages()).noneMatch(refused -> refused.partner().equals("own-referrer"));
  }

  @Test
  void aPollFindsAChangeAndARevokedRequest() {
    refer();
    REFERRER.change(request.task(), task -> task.addNote().setText("Mornings only"));
    GATEWAY.poll("own-referrer");
    assertThat(CLINIC.awaitMessages(ref.number, 2).get(1).text())
        .contains("REF^I13", "Mornings only");

    REFERRER.put(request.order().setStatus(ServiceRequest.ServiceRequestStatus.REVOKED));
    REFERRER.change(request.task(), task -> task.addNote().setText("No longer needed"));
    GATEWAY.poll("own-referrer");

    assertThat(CLINIC.awaitMessages(ref.number, 3).get(2).get("MSH-9.2")).isEqualTo("I14");
    REFERRER.await(ref.number, task -> task.getStatus() == TaskStatus.CANCELLED);
  }

  @Test
  void aStatusThatCrossesACancellationDoesNotUndoIt() {
    refer();
    List<TaskStatus> written = new CopyOnWriteArrayList<>();
    REFERRER.change(request.task(), task -> task.setStatus(TaskStatus.CANCELLED));

    GATEWAY.refer(ref.answer("TO-V2", "accepted"));

    awaitDeliveries(ref, DELIVERED, DELIVERED, DELIVERED, DELIVERED);
    RECIPIENT
        .received(ref.number)
        .forEach(call -> written.add(Resources.one(call.bundle(), Task.class).getStatus()));
    assertThat(written).containsOnly(TaskStatus.CANCELLED);
    assertThat(referral(ref).state()).isEqualTo(State.CANCELLED);
  }

  @Test
  void aChangeKeepsWhatTheRecipientHasPutOnItsTask() {
    Ref sent = Ref.to("own-recipient").with("MSH-4", "STRICT");
    GATEWAY.refer(sent);
    OWNER.change(
        OWNER.await(sent.number, any -> true),
        task ->
            task.setStatus(TaskStatus.ACCEPTED)
                .setOwner(new Reference("PractitionerRole/coach"))
                .addExtension("https://own.example/room", new StringType("Gym 2")));

    GATEWAY.refer(sent.as("I13").with("RF1-2", "S"));

    Task task = OWNER.await(sent.number, found -> found.getPriority() == Task.TaskPriority.STAT);
    assertThat(Fhir.json(task))
        .contains("Gym 2", "PractitionerRole/coach", "\"accepted\"", ReferralWriter.CHANGE_NOTE);
  }
}
