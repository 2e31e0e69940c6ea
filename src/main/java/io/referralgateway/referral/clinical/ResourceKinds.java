package io.referralgateway.referral.clinical;

import io.referralgateway.referral.clinical.Statement.Kind;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CarePlan;
import org.hl7.fhir.r4.model.CareTeam;
import org.hl7.fhir.r4.model.ClaimResponse;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.FamilyMemberHistory;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.HealthcareService;
import org.hl7.fhir.r4.model.Immunization;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Media;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Specimen;

/** What sort of statement each type of resource makes, and which of its elements names it. */
final class ResourceKinds {
  private ResourceKinds() {}

  static Kind kind(Resource resource) {
    Set<String> categories =
        ElementWalker.all(resource, CodeableConcept.class, "category").stream()
            .flatMap(
                category ->
                    Stream.concat(
                        Stream.of(Fhir.words(category)),
                        category.getCoding().stream().map(Coding::getCode)))
            .collect(Collectors.toSet());
    return switch (resource.getResourceType()) {
      case Condition -> categories.contains("health-concern") ? Kind.HEALTH_CONCERN : Kind.PROBLEM;
      case Observation ->
          categories.contains(StatementReader.NARRATIVE)
              ? Kind.NARRATIVE
              : categories.contains("vital-signs")
                  ? Kind.VITAL_SIGN
                  : categories.contains("social-history") ? Kind.SOCIAL_HISTORY : Kind.RESULT;
      case AllergyIntolerance -> Kind.ALLERGY;
      case MedicationRequest, MedicationStatement -> Kind.MEDICATION;
      case Procedure -> Kind.PROCEDURE;
      case Immunization -> Kind.IMMUNIZATION;
      case Goal -> Kind.GOAL;
      case DocumentReference -> Kind.DOCUMENT;
      case Coverage -> Kind.COVERAGE;
      case PractitionerRole -> Kind.PROVIDER;
      default -> Kind.OTHER;
    };
  }

  static String topicElement(Resource resource) {
    return switch (resource.getResourceType()) {
      case MedicationRequest, MedicationStatement -> "medication";
      case Immunization -> "vaccineCode";
      case Goal -> "description";
      case Coverage -> "payor";
      case FamilyMemberHistory -> "relationship";
      case CarePlan -> "title";
      case Consent -> "category";
      case Patient,
          RelatedPerson,
          Practitioner,
          Organization,
          Location,
          HealthcareService,
          CareTeam ->
          "name";
      case PractitionerRole -> "practitioner";
      case DocumentReference, Device, Encounter, Media, Specimen, ClaimResponse -> "type";
      default -> "code";
    };
  }
}
