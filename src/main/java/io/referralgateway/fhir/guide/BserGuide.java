package io.referralgateway.fhir.guide;

import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Absent;
import io.referralgateway.referral.State;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Bidirectional Services eReferral (BSeR), 2.0.0-ballot. */
final class BserGuide implements Guide {
  static final String BASE = "http://hl7.org/fhir/us/bser/";

  @Override
  public String id() {
    return "bser-2.0.0-ballot";
  }

  @Override
  public List<String> definitions() {
    return List.of(UsCore.V5.definitions(), id());
  }

  @Override
  public Optional<String> profileOf(Resource resource) {
    String name =
        switch (resource.getResourceType()) {
          case Task, ServiceRequest, MessageHeader -> "Referral" + resource.fhirType();
          case Coverage -> "Coverage";
          case Composition -> BserDocument.kindOf((Composition) resource) + "Composition";
          case Bundle -> bundleProfile((Bundle) resource);
          default -> null;
        };
    return name == null
        ? UsCore.V5.profileOf(resource)
        : Optional.of(BASE + "StructureDefinition/BSeR-" + name);
  }

  private static @Nullable String bundleProfile(Bundle bundle) {
    if (bundle.getType() == Bundle.BundleType.MESSAGE) {
      return "ReferralMessageBundle";
    }
    if (bundle.getType() != Bundle.BundleType.DOCUMENT) {
      return null;
    }
    Resource first = bundle.hasEntry() ? bundle.getEntryFirstRep().getResource() : null;
    return BserDocument.kindOf(
            first instanceof Composition composition ? composition : new Composition())
        + "DocumentBundle";
  }

  @Override
  public PartnerSettings.Transport usualExchange() {
    return PartnerSettings.Transport.MESSAGE;
  }

  @Override
  public boolean confirmsCancellation() {
    return true;
  }

  @Override
  public void shape(Draft draft) {
    UsCore.V5.conform(draft);
    ServiceRequest request = draft.request();
    request.getCategory().add(0, new CodeableConcept(Snomed.patientReferral()));
    if (!request.hasOccurrence()) {
      request.setOccurrence(Absent.mark(new DateTimeType()));
    }
    draft
        .resources()
        .all(Coverage.class)
        .forEach(coverage -> Absent.ifEmpty(coverage.getRelationship()));
    if (request.hasSupportingInfo()) {
      Bundle document = BserDocument.request(draft, this);
      request
          .setSupportingInfo(null)
          .addSupportingInfo(draft.resources().add(document.getIdPart(), document));
    }
  }

  @Override
  public void setState(Task task, State state, @Nullable String reason) {
    task.setStatus(
        switch (state) {
          case ON_HOLD, ENTERED_IN_ERROR -> Task.TaskStatus.INPROGRESS;
          case FAILED -> Task.TaskStatus.REJECTED;
          default -> state.taskStatus();
        });
    task.setBusinessStatus(BusinessStatus.of(state));
    task.setStatusReason(new CodeableConcept().setText(reason));
  }
}
