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
import org.hl7.fhir.r4.model.PractitionerRole;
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

  private final String id;

  PhysicalActivityGuide(String id) {
    this.id = id;
  }

  @Override
  public String id() {
    return id;
  }

  @Override
  public String packageId() {
    return id.replace("pa-", "hl7.fhir.us.physical-activity#");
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
    draft.addressToOrganization();
    draft.resources().all(PractitionerRole.class).forEach(role -> UsCore.requireBoth(role, draft));
    UsCore.V3.conform(draft);

    draft.unlinkGoals(
        goal -> goal.getCategory().stream().noneMatch(PhysicalActivityGuide::isOwnCategory));
    draft.narrowIntent("order", "original-order", "filler-order");
    request.getSpecimen().forEach(request::addSupportingInfo);
    request.setSpecimen(null);
    // Supporting information has to be a link here.
    request.getSupportingInfo().stream()
        .filter(link -> !link.hasReference())
        .forEach(link -> draft.asNote("supportingInfo", "See also: " + ValueWords.PLAIN.of(link)));
    request.getSupportingInfo().removeIf(link -> !link.hasReference());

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
    BusinessStatus.setInWords(task, state);
    task.setStatusReason(null);
    if (WITH_REASON.contains(task.getStatus())) {
      AbsentValue.ifEmpty(task.getStatusReason().setText(reason));
    }
  }
}
