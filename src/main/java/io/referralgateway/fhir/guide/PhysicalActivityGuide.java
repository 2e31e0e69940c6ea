package io.referralgateway.fhir.guide;

import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Absent;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.State;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The Physical Activity guide, 1.0.1. */
final class PhysicalActivityGuide implements Guide {
  private static final String BASE = "http://hl7.org/fhir/us/physical-activity/";

  /** The statuses that need a statusReason. No other may have one (pa-taskrm-1). */
  private static final Set<Task.TaskStatus> WITH_REASON =
      Set.of(
          Task.TaskStatus.REJECTED,
          Task.TaskStatus.ONHOLD,
          Task.TaskStatus.CANCELLED,
          Task.TaskStatus.FAILED);

  /** The states that are all "in-progress", and that businessStatus.text tells apart. */
  private static final Set<State> NAMED =
      Set.of(State.SCHEDULED, State.NO_SHOW, State.VISIT_CANCELLED);

  @Override
  public String id() {
    return "pa-1.0.1";
  }

  @Override
  public List<String> definitions() {
    return List.of(UsCore.V3.definitions(), "physical-activity");
  }

  @Override
  public Optional<String> profileOf(Resource resource) {
    return switch (resource.getResourceType()) {
      case Task -> Optional.of(BASE + "StructureDefinition/pa-task-for-referral-management");
      case ServiceRequest -> Optional.of(BASE + "StructureDefinition/pa-servicerequest");
      default -> UsCore.V3.profileOf(resource);
    };
  }

  @Override
  public PartnerSettings.Transport usualExchange() {
    return PartnerSettings.Transport.TRANSACTION;
  }

  @Override
  public boolean confirmsCancellation() {
    return false;
  }

  @Override
  public void shape(Draft draft) {
    ServiceRequest request = draft.request();
    PractitionerRole recipient = draft.recipient();
    boolean toPerson = recipient.hasPractitioner();
    UsCore.V3.conform(draft);
    // A role needs a practitioner here, so the organisation owns the Task.
    draft.task().setOwner(recipient.getOrganization().copy());
    if (!toPerson) {
      request.setPerformer(null);
    }
    request.addPerformer(recipient.getOrganization().copy());
    request
        .getCategory()
        .add(0, Fhir.concept(BASE + "CodeSystem/pa-temporary-codes", "PhysicalActivity"));
    if (!request.hasReasonCode() && !request.hasReasonReference()) {
      request.addReasonCode(Absent.mark(new CodeableConcept()));
    }
  }

  @Override
  public void setState(Task task, State state, @Nullable String reason) {
    task.setStatus(
        state == State.CANCEL_REQUESTED ? Task.TaskStatus.CANCELLED : state.taskStatus());
    task.setStatusReason(null);
    if (WITH_REASON.contains(task.getStatus())) {
      Absent.ifEmpty(task.getStatusReason().setText(reason));
    }
    task.setBusinessStatus(
        NAMED.contains(state) ? new CodeableConcept().setText(state.words()) : null);
  }
}
