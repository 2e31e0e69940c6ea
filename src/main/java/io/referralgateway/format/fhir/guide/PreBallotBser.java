package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Timing;
import org.jspecify.annotations.Nullable;

/**
 * BSeR 1.0.0 and the connectathon build, which have their own participant profiles and room for
 * only one of many things. What does not fit goes into a note, or is reported.
 */
final class PreBallotBser {
  private static final String INITIATOR = "ReferralInitiatorPractitionerRole";

  private PreBallotBser() {}

  /** Of the two role profiles, the recipient's demands nothing that the initiator's does not. */
  static @Nullable String participantProfile(Resource resource, List<Resource> neighbours) {
    return switch (resource.getResourceType()) {
      case Organization, Practitioner -> resource.fhirType();
      case Location -> "ServiceDeliveryLocation";
      case PractitionerRole ->
          isRequester(resource, neighbours) ? INITIATOR : "ReferralRecipientPractitionerRole";
      default -> null;
    };
  }

  private static boolean isRequester(Resource role, List<Resource> neighbours) {
    return role.getIdPart() != null
        && neighbours.stream()
            .map(
                other ->
                    other instanceof Task task
                        ? task.getRequester().getReference()
                        : other instanceof ServiceRequest request
                            ? request.getRequester().getReference()
                            : null)
            .anyMatch(
                link ->
                    link != null
                        && (link.endsWith("/" + role.getIdPart())
                            || link.endsWith(":" + role.getIdPart())));
  }

  static void narrow(DraftResources draft) {
    ResourceSet resources = draft.resources();
    draft.referrer().getMeta().addProfile(BserGuide.profile(INITIATOR));
    narrow(draft.request(), draft);
    resources.all(Coverage.class).forEach(coverage -> narrow(coverage, draft));
    resources
        .all(PractitionerRole.class)
        .forEach(role -> keepFirst(role.getLocation(), "PractitionerRole.location", draft));
    resources.all(Practitioner.class).forEach(practitioner -> narrow(practitioner, draft));
    for (Organization organization : resources.all(Organization.class)) {
      keepFirst(organization.getType(), "Organization.type", draft);
      AbsentValue.ifEmpty(organization.getTypeFirstRep());
      UsCore.complete(organization.getTelecom());
    }
    for (Location location : resources.all(Location.class)) {
      keepFirst(location.getType(), "Location.type", draft);
      UsCore.complete(location.getTelecom());
    }
  }

  static void keepFirst(List<? extends Element> values, String place, DraftResources draft) {
    values.removeIf(Element::isEmpty);
    if (values.size() > 1) {
      draft.remarks().add(place, "the guide has room for one, so the others are left out");
      values.subList(1, values.size()).clear();
    }
  }

  private static void narrow(ServiceRequest request, DraftResources draft) {

    Stream.concat(request.getIdentifier().stream(), draft.task().getIdentifier().stream())
        .filter(other -> !IdentifierTypes.isPlacerOrFiller(other) && other.getValue() != null)
        .forEach(
            other ->
                draft.asNote(
                    "identifier",
                    "Also known as: " + ValueWords.PLAIN.of(other.copy().setType(null))));
    request.getIdentifier().removeIf(other -> !IdentifierTypes.isPlacerOrFiller(other));
    List<CodeableConcept> reasons =
        request
            .getReasonCode()
            .subList(Math.min(1, request.getReasonCode().size()), request.getReasonCode().size());
    reasons.forEach(reason -> draft.asNote("reasonCode", "Further reason: " + Fhir.words(reason)));
    reasons.clear();
    if (request.getOccurrence() instanceof Period period) {
      if (period.hasEnd()) {
        draft.asNote("occurrence", "Wanted until: " + Fhir.text(period.getEndElement()));
      }
      request.setOccurrence(period.getStartElement());
    } else if (request.getOccurrence() instanceof Timing timing) {
      draft.asNote("occurrence", "Timing: " + ValueWords.PLAIN.of(timing));
      request.setOccurrence(null);
    }
  }

  private static void narrow(Practitioner practitioner, DraftResources draft) {
    keepFirst(practitioner.getName(), "Practitioner.name", draft);
    keepFirst(practitioner.getAddress(), "Practitioner.address", draft);
    UsCore.complete(practitioner.getTelecom());
    HumanName name = practitioner.getNameFirstRep();
    if (!name.hasGiven()) {
      AbsentValue.mark(name.addGivenElement());
    }
    String prefix = name.getPrefixAsSingleString();
    String suffix = name.getSuffixAsSingleString();
    name.setPrefix(null).addPrefix(prefix).setSuffix(null).addSuffix(suffix);
  }

  private static void narrow(Coverage coverage, DraftResources draft) {
    keepFirst(coverage.getIdentifier(), "Coverage.identifier", draft);
    AbsentValue.ifEmpty(coverage.getType());
    if (coverage.hasPeriod()) {
      AbsentValue.ifEmpty(coverage.getPeriod().getStartElement());
    }
    // The subscriber is a RelatedPerson even where that is the patient.
    draft
        .resources()
        .find(coverage.getSubscriber(), Patient.class)
        .ifPresent(
            patient -> {
              RelatedPerson self =
                  new RelatedPerson().setActive(true).setPatient(coverage.getBeneficiary().copy());
              patient.getName().forEach(name -> self.addName(name.copy()));
              if (ResourceSet.keyOf(patient).equals(coverage.getBeneficiary().getReference())) {
                self.addRelationship(
                    Fhir.concept("http://terminology.hl7.org/CodeSystem/v3-RoleCode", "ONESELF"));
              }
              coverage.setSubscriber(
                  draft
                      .resources()
                      .add(
                          draft.referral().publishedId(coverage.getIdPart() + "/subscriber"),
                          self));
            });
    AbsentValue.ifEmpty(coverage.getSubscriber());
  }
}
