package io.referralgateway.format.fhir.guide;

import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.Snomed;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/**
 * Bidirectional Services eReferral (BSeR). {@link PreBallotBser} has what differs before the
 * ballot.
 */
final class BserGuide implements Guide {
  static final String BASE = "http://hl7.org/fhir/us/bser/";

  private final BserRelease release;

  BserGuide(BserRelease release) {
    this.release = release;
  }

  static String profile(String name) {
    return BASE + "StructureDefinition/BSeR-" + name;
  }

  @Override
  public String id() {
    return release.id;
  }

  @Override
  public String packageId() {
    return id().replace("bser-", "hl7.fhir.us.bser#");
  }

  @Override
  public List<String> definitions() {
    return List.of(release.usCore.definitions(), id());
  }

  @Override
  public Optional<String> profileOf(Resource resource) {
    return profileOf(resource, List.of());
  }

  @Override
  public Optional<String> profileOf(Resource resource, List<Resource> neighbours) {
    String name =
        switch (resource.getResourceType()) {
          case Task, ServiceRequest, MessageHeader -> "Referral" + resource.fhirType();
          case Coverage -> "Coverage";
          case Composition -> BserDocument.kindOf((Composition) resource) + "Composition";
          case Bundle -> bundleProfile((Bundle) resource);
          default ->
              release == BserRelease.BALLOT
                  ? null
                  : PreBallotBser.participantProfile(resource, neighbours);
        };
    return name == null ? release.usCore.profileOf(resource) : Optional.of(profile(name));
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
  public PartnerSettings.Exchange usualExchange() {
    return PartnerSettings.Exchange.MESSAGE;
  }

  @Override
  public boolean allowsLateDecline() {
    return true;
  }

  @Override
  public boolean confirmsCancellation() {
    return true;
  }

  @Override
  public void shape(DraftResources draft) {
    ServiceRequest request = draft.request();
    if (release != BserRelease.BALLOT) {
      UsCore.requireBoth(draft.referrer(), draft);
    }
    release.usCore.conform(draft);
    draft.narrowIntent("order");
    // The ballot lets a request be based on another ServiceRequest only.
    request.getBasedOn().stream()
        .filter(link -> !"ServiceRequest".equals(link.getType()))
        .forEach(link -> link.setType(null));
    if (request.getCategory().stream()
        .noneMatch(
            category ->
                category.hasCoding(
                    Snomed.patientReferral().getSystem(), Snomed.patientReferral().getCode()))) {
      request.getCategory().add(0, new CodeableConcept(Snomed.patientReferral()));
    }
    if (release != BserRelease.BALLOT) {
      PreBallotBser.narrow(draft);
    }
    if (!request.hasOccurrence()) {
      request.setOccurrence(AbsentValue.mark(new DateTimeType()));
    }
    draft.resources().all(Coverage.class).forEach(coverage -> conform(coverage, draft));
    // A reason is a Condition or an Observation here. Anything else still supports the request.
    List<Reference> otherReasons =
        request.getReasonReference().stream()
            .filter(
                reason ->
                    draft
                        .resources()
                        .find(reason, Resource.class)
                        .filter(
                            found -> !(found instanceof Condition || found instanceof Observation))
                        .isPresent())
            .toList();
    request.getReasonReference().removeAll(otherReasons);
    otherReasons.forEach(request::addSupportingInfo);
    if (request.hasSupportingInfo() || draft.useCase() != null || release != BserRelease.BALLOT) {
      List<Reference> consents =
          request.getSupportingInfo().stream()
              .filter(
                  info ->
                      release == BserRelease.BALLOT
                          && draft.resources().find(info, Consent.class).isPresent())
              .toList();
      Bundle document = new BserDocument(draft, this, release).request();
      request
          .setSupportingInfo(null)
          .addSupportingInfo(draft.resources().add(document.getIdPart(), document));
      consents.forEach(request::addSupportingInfo);
    }
  }

  private void conform(Coverage coverage, DraftResources draft) {
    if (release == BserRelease.BALLOT) {
      AbsentValue.ifEmpty(coverage.getRelationship());
    }
    PreBallotBser.keepFirst(coverage.getPayor(), "Coverage.payor", draft);
  }

  @Override
  public void addFeedback(DraftResources draft, List<FeedbackResources> reported) {
    if (!reported.isEmpty()) {
      Bundle document = new BserDocument(draft, this, release).feedback(reported);
      draft
          .task()
          .addOutput()
          .setType(new CodeableConcept().setText("Referral feedback"))
          .setValue(draft.resources().add(document.getIdPart(), document));
    }
  }

  /** Before the ballot a Task has room for two identifiers, and for its latest note and output. */
  @Override
  public void limit(Task task) {
    if (release != BserRelease.BALLOT) {
      task.setIdentifier(
          Stream.of(IdentifierTypes.PLACER, IdentifierTypes.FILLER)
              .flatMap(type -> IdentifierTypes.find(task.getIdentifier(), type).stream())
              .collect(Collectors.toCollection(ArrayList::new)));
      task.getNote().subList(0, Math.max(0, task.getNote().size() - 1)).clear();
      task.getOutput().subList(0, Math.max(0, task.getOutput().size() - 1)).clear();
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
    task.setBusinessStatus(BusinessStatus.of(state, release));
    task.setStatusReason(
        new CodeableConcept()
            .setText(
                reason == null && state == State.ENTERED_IN_ERROR ? "Entered in error" : reason));
  }

  @Override
  public void setVisitHeld(Task task) {
    if (release == BserRelease.BALLOT) {
      task.getBusinessStatus().addCoding(BusinessStatus.visitHeld());
    }
  }
}
