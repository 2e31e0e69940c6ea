package io.referralgateway.format.fhir.guide;

import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The Physical Activity guide. Its versions 1.0.0 and 1.0.1 have the same profiles. */
final class PhysicalActivityGuide implements Guide {
  static final String BASE = "http://hl7.org/fhir/us/physical-activity/";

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

  private final String id;

  PhysicalActivityGuide(String id) {
    this.id = id;
  }

  @Override
  public String id() {
    return id;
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
      case DiagnosticReport ->
          Optional.of(BASE + "StructureDefinition/pa-diagnosticreport")
              .filter(
                  unused ->
                      ((DiagnosticReport) resource)
                          .getCategory().stream().anyMatch(PhysicalActivityGuide::isOwnCategory));
      default -> UsCore.V3.profileOf(resource);
    };
  }

  @Override
  public PartnerSettings.Exchange usualExchange() {
    return PartnerSettings.Exchange.TRANSACTION;
  }

  @Override
  public boolean allowsLateDecline() {
    return false;
  }

  @Override
  public boolean confirmsCancellation() {
    return false;
  }

  @Override
  public void shape(DraftResources draft) {
    ServiceRequest request = draft.request();
    PractitionerRole recipient = draft.recipient();
    boolean toPerson = recipient.hasPractitioner();
    draft.resources().all(PractitionerRole.class).forEach(role -> UsCore.requireBoth(role, draft));
    UsCore.V3.conform(draft);
    // The guide's own goals keep their link. Any other is still among the supporting information.
    request
        .getExtension()
        .removeIf(
            extension ->
                extension.getValue() instanceof Reference link
                    && draft
                        .resources()
                        .find(link, Goal.class)
                        .filter(
                            goal ->
                                goal.getCategory().stream()
                                    .noneMatch(PhysicalActivityGuide::isOwnCategory))
                        .isPresent());
    draft.narrowIntent("order", "original-order", "filler-order");
    request.getSpecimen().forEach(request::addSupportingInfo);
    request.setSpecimen(null);
    // Supporting information has to be a link here.
    request.getSupportingInfo().stream()
        .filter(link -> !link.hasReference())
        .forEach(link -> draft.asNote("supportingInfo", "See also: " + ValueWords.PLAIN.of(link)));
    request.getSupportingInfo().removeIf(link -> !link.hasReference());
    // A role needs a practitioner here, so the organisation owns the Task.
    draft.task().setOwner(recipient.getOrganization().copy());
    if (!toPerson) {
      request.setPerformer(null);
    }
    request.addPerformer(recipient.getOrganization().copy());
    if (request.getCategory().stream().noneMatch(PhysicalActivityGuide::isOwnCategory)) {
      request.getCategory().add(0, category());
    }
    if (!request.hasReasonCode() && !request.hasReasonReference()) {
      request.addReasonCode(AbsentValue.mark(new CodeableConcept()));
    }
  }

  @Override
  public void addFeedback(DraftResources draft, List<FeedbackResources> reported) {
    reported.forEach(each -> PhysicalActivityReport.add(draft, each));
  }

  static CodeableConcept category() {
    return Fhir.concept(BASE + "CodeSystem/pa-temporary-codes", "PhysicalActivity");
  }

  private static boolean isOwnCategory(CodeableConcept concept) {
    return concept.hasCoding(BASE + "CodeSystem/pa-temporary-codes", "PhysicalActivity");
  }

  @Override
  public void setState(Task task, State state, @Nullable String reason) {
    task.setStatus(
        state == State.CANCEL_REQUESTED ? Task.TaskStatus.CANCELLED : state.taskStatus());
    task.setStatusReason(null);
    if (WITH_REASON.contains(task.getStatus())) {
      AbsentValue.ifEmpty(task.getStatusReason().setText(reason));
    }
    task.setBusinessStatus(
        NAMED.contains(state) ? new CodeableConcept().setText(state.words()) : null);
  }
}
