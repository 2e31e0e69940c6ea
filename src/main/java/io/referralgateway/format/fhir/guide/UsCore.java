package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * US Core, on which the guides build. What it demands and the sender did not give is marked absent.
 */
enum UsCore {
  V3("3.1.1"),
  V5("5.0.1"),
  V7("7.0.0");

  private static final String PROFILES = "http://hl7.org/fhir/us/core/StructureDefinition/us-core-";

  private static final String SNOMED = "http://snomed.info/sct";
  static final String CONDITION_CATEGORIES =
      "http://terminology.hl7.org/CodeSystem/condition-category";

  private final String version;

  UsCore(String version) {
    this.version = version;
  }

  static String profile(String name) {
    return PROFILES + name;
  }

  String definitions() {
    return "us-core-" + version;
  }

  /**
   * Whether a concept has a code from a system of us-core-procedure-code. The systems themselves
   * are not at hand.
   */
  boolean isProcedureCode(CodeableConcept concept) {
    return hasSystem(
        concept,
        Stream.concat(
            Stream.of(
                SNOMED,
                "http://www.ama-assn.org/go/cpt",
                "http://www.cms.gov/Medicare/Coding/ICD10"),
            this == V7
                ? Stream.of(
                    "https://www.cms.gov/Medicare/Coding/HCPCSReleaseCodeSets",
                    "http://www.ada.org/cdt",
                    "http://loinc.org")
                : Stream.of("urn:oid:2.16.840.1.113883.6.285", "urn:oid:2.16.840.1.113883.6.13")));
  }

  /** The same for us-core-condition-code. */
  boolean isConditionCode(CodeableConcept concept) {
    return hasSystem(
        concept,
        Stream.of(SNOMED, "http://hl7.org/fhir/sid/icd-10-cm", "http://hl7.org/fhir/sid/icd-9-cm"));
  }

  private static boolean hasSystem(CodeableConcept concept, Stream<String> systems) {
    return systems.anyMatch(
        system ->
            concept.getCoding().stream()
                .anyMatch(coding -> coding.getCode() != null && system.equals(coding.getSystem())));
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
    return Optional.ofNullable(name).map(UsCore::profile);
  }

  void conform(DraftResources draft) {
    ResourceSet resources = draft.resources();
    resources.all(PractitionerRole.class).forEach(role -> conform(role, draft));
    UsAddresses.conform(draft);
    resources.all(Patient.class).forEach(UsCore::conform);
    resources.all(Practitioner.class).forEach(UsCore::conform);
    resources.all(Organization.class).forEach(UsCore::conform);
    resources.all(Condition.class).forEach(condition -> conform(condition, draft));
    resources
        .all(RelatedPerson.class)
        .forEach(person -> AbsentValue.ifEmpty(person.getActiveElement()));
    resources
        .all(Location.class)
        .forEach(location -> AbsentValue.ifEmpty(location.getNameElement()));
    resources.all(DocumentReference.class).forEach(UsCore::conform);
    if (this == V7) {
      UsProviderNumbers.conform(draft);
      resources
          .all(Encounter.class)
          .forEach(
              encounter -> {
                AbsentValue.ifEmpty(encounter.getTypeFirstRep());
                AbsentValue.ifEmpty(encounter.getSubject());
              });
    }
  }

  private static boolean isEncounterDiagnosis(Condition condition) {
    return condition.getCategory().stream()
        .flatMap(category -> category.getCoding().stream())
        .anyMatch(coding -> "encounter-diagnosis".equals(coding.getCode()));
  }

  private static void conform(PractitionerRole role, DraftResources draft) {
    complete(role.getTelecom());
    if (!role.hasTelecom() && !role.hasEndpoint()) {
      AbsentValue.mark(
          role.addTelecom().setSystem(ContactPoint.ContactPointSystem.PHONE).getValueElement());
    }
    if (!role.hasOrganization() && !role.hasPractitioner()) {
      requireBoth(role, draft);
    }
  }

  /**
   * Gives a role the practitioner and the organisation that some profiles demand, with nothing in
   * them.
   */
  static void requireBoth(PractitionerRole role, DraftResources draft) {
    if (!role.getPractitioner().hasReference()) {
      Practitioner practitioner = new Practitioner();
      practitioner.addName().setText(role.getPractitioner().getDisplay());
      role.setPractitioner(
          draft
              .resources()
              .add(draft.referral().publishedId(role.getIdPart() + "/practitioner"), practitioner));
    }
    if (!role.getOrganization().hasReference()) {
      role.setOrganization(
          draft
              .resources()
              .add(
                  draft.referral().publishedId(role.getIdPart() + "/organization"),
                  new Organization().setName(role.getOrganization().getDisplay())));
    }
  }

  /**
   * Only a problem or a health concern can be a reason, so any other condition supports the
   * request.
   */
  private void conform(Condition condition, DraftResources draft) {
    ServiceRequest request = draft.request();
    AbsentValue.ifEmpty(condition.getCode());
    if (this == V5 && isEncounterDiagnosis(condition)) {
      if (request
          .getReasonReference()
          .removeIf(reason -> ResourceSet.keyOf(condition).equals(reason.getReference()))) {
        Statement diagnosis = draft.statements().read(condition);
        // A reason for a condition that is not confirmed gets no code, since the bare code would
        // read as a firm diagnosis.
        request
            .addReasonCode(
                diagnosis.name().equals(Fhir.words(condition.getCode()))
                    ? condition.getCode().copy()
                    : new CodeableConcept().setText(diagnosis.name()))
            .addSupportingInfo(ResourceSet.referenceTo(condition));
      }
    } else if (!condition.hasCategory()
        || (this != V3
            && !isEncounterDiagnosis(condition)
            && condition.getCategory().stream().noneMatch(UsCore::isProblem))) {
      condition.addCategory(Fhir.concept(CONDITION_CATEGORIES, "problem-list-item"));
    }
  }

  private static boolean isProblem(CodeableConcept category) {
    return category.hasCoding(CONDITION_CATEGORIES, "problem-list-item")
        || category.hasCoding(
            "http://hl7.org/fhir/us/core/CodeSystem/condition-category", "health-concern");
  }

  private static void conform(Organization organization) {
    AbsentValue.ifEmpty(organization.getNameElement());
    AbsentValue.ifEmpty(organization.getActiveElement());
  }

  private static void conform(Patient patient) {
    complete(patient.getIdentifier(), patient.getIdentifierFirstRep());
    complete(patient.getTelecom());
    if (!patient.hasName()) {
      patient.addName();
    }
    patient.getName().stream()
        .filter(name -> !name.hasGiven())
        .forEach(name -> AbsentValue.ifEmpty(name.getFamilyElement()));
    if (!patient.hasGender()) {
      patient.setGender(Enumerations.AdministrativeGender.UNKNOWN);
    }
  }

  private static void conform(Practitioner practitioner) {
    complete(practitioner.getIdentifier(), practitioner.getIdentifierFirstRep());
    AbsentValue.ifEmpty(practitioner.getNameFirstRep().getFamilyElement());
    practitioner.getName().forEach(name -> AbsentValue.ifEmpty(name.getFamilyElement()));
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

  /** Each contact point needs a system and a value, and one without a value says nothing. */
  static void complete(List<ContactPoint> telecoms) {
    telecoms.removeIf(telecom -> telecom.getValueElement().isEmpty());
    telecoms.stream()
        .filter(telecom -> telecom.getSystem() == null)
        .forEach(telecom -> telecom.setSystem(ContactPoint.ContactPointSystem.OTHER));
  }

  /** There must be a first identifier, and each needs a system and a value. */
  private static void complete(List<Identifier> identifiers, Identifier first) {
    Stream.concat(Stream.of(first), identifiers.stream())
        .forEach(
            identifier -> {
              AbsentValue.ifEmpty(identifier.getSystemElement());
              AbsentValue.ifEmpty(identifier.getValueElement());
            });
  }
}
