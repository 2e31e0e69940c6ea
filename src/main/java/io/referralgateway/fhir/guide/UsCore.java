package io.referralgateway.fhir.guide;

import io.referralgateway.referral.Absent;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.ResourceSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;

/**
 * US Core, on which both guides build. What it demands and the sender did not give is marked
 * absent.
 */
enum UsCore {
  V3,
  V5;

  private static final String PROFILES = "http://hl7.org/fhir/us/core/StructureDefinition/us-core-";

  String definitions() {
    return this == V3 ? "us-core-3.1.1" : "us-core-5.0.1";
  }

  Optional<String> profileOf(Resource resource) {
    String name =
        switch (resource.getResourceType()) {
          case Patient,
              Practitioner,
              PractitionerRole,
              Organization,
              Location,
              AllergyIntolerance ->
              resource.fhirType().toLowerCase(Locale.ROOT);
          case Condition ->
              this == V3
                  ? "condition"
                  : isEncounterDiagnosis((Condition) resource)
                      ? null
                      : "condition-problems-health-concerns";
          case RelatedPerson -> this == V3 ? null : "relatedperson";
          default -> null;
        };
    return Optional.ofNullable(name).map(found -> PROFILES + found);
  }

  void conform(Draft draft) {
    ResourceSet resources = draft.resources();
    resources.all(PractitionerRole.class).forEach(role -> conform(role, draft));
    UsAddresses.conform(draft);
    resources.all(Patient.class).forEach(UsCore::conform);
    resources.all(Practitioner.class).forEach(UsCore::conform);
    resources
        .all(Organization.class)
        .forEach(organization -> Absent.ifEmpty(organization.getNameElement()));
    resources.all(Location.class).forEach(location -> Absent.ifEmpty(location.getNameElement()));
    resources.all(DocumentReference.class).forEach(UsCore::conform);
  }

  private static boolean isEncounterDiagnosis(Condition condition) {
    return condition.getCategory().stream()
        .flatMap(category -> category.getCoding().stream())
        .anyMatch(coding -> "encounter-diagnosis".equals(coding.getCode()));
  }

  private void conform(PractitionerRole role, Draft draft) {
    if (!role.hasTelecom() && !role.hasEndpoint()) {
      Absent.mark(
          role.addTelecom().setSystem(ContactPoint.ContactPointSystem.PHONE).getValueElement());
    }
    if (this == V3 && !role.hasPractitioner()) {
      role.setPractitioner(
          draft
              .resources()
              .add(
                  draft.referral().publishedId(role.getIdPart() + "/practitioner"),
                  new Practitioner()));
    }
    if (this == V3 ? !role.hasOrganization() : !role.hasOrganization() && !role.hasPractitioner()) {
      role.setOrganization(
          draft
              .resources()
              .add(
                  draft.referral().publishedId(role.getIdPart() + "/organization"),
                  new Organization().setActive(true)));
    }
  }

  private static void conform(Patient patient) {
    complete(patient.getIdentifier(), patient.getIdentifierFirstRep());
    if (!patient.hasName()) {
      Absent.mark(patient.getNameFirstRep().getFamilyElement());
    }
    if (!patient.hasGender()) {
      patient.setGender(Enumerations.AdministrativeGender.UNKNOWN);
    }
  }

  private static void conform(Practitioner practitioner) {
    complete(practitioner.getIdentifier(), practitioner.getIdentifierFirstRep());
    Absent.ifEmpty(practitioner.getNameFirstRep().getFamilyElement());
    practitioner.getName().forEach(name -> Absent.ifEmpty(name.getFamilyElement()));
  }

  private static void conform(DocumentReference document) {
    if (!document.hasType()) {
      document.setType(Fhir.concept("http://terminology.hl7.org/CodeSystem/v3-NullFlavor", "UNK"));
    }
    if (!document.hasCategory()) {
      document.addCategory(
          Fhir.concept(
              "http://hl7.org/fhir/us/core/CodeSystem/us-core-documentreference-category",
              "clinical-note"));
    }
  }

  /** There must be a first identifier, and each needs a system and a value. */
  private static void complete(List<Identifier> identifiers, Identifier first) {
    Stream.concat(Stream.of(first), identifiers.stream())
        .forEach(
            identifier -> {
              Absent.ifEmpty(identifier.getSystemElement());
              Absent.ifEmpty(identifier.getValueElement());
            });
  }
}
