package io.referralgateway.referral.content;

import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.ResourceType;

/** The types of resource that a referral can hold, and that a partner can therefore read. */
public final class SupportedResourceTypes {
  public static final Set<ResourceType> TYPES =
      Stream.of(
              "Task",
              "ServiceRequest",
              "Bundle",
              "Patient",
              "RelatedPerson",
              "Practitioner",
              "PractitionerRole",
              "Organization",
              "Location",
              "HealthcareService",
              "CareTeam",
              "Device",
              "AllergyIntolerance",
              "CarePlan",
              "ClaimResponse",
              "Condition",
              "Consent",
              "Coverage",
              "DiagnosticReport",
              "DocumentReference",
              "Encounter",
              "FamilyMemberHistory",
              "Flag",
              "Goal",
              "Immunization",
              "List",
              "Media",
              "Medication",
              "MedicationRequest",
              "MedicationStatement",
              "NutritionOrder",
              "Observation",
              "Procedure",
              "QuestionnaireResponse",
              "RiskAssessment",
              "Specimen")
          .map(ResourceType::valueOf)
          .collect(Collectors.toUnmodifiableSet());

  private SupportedResourceTypes() {}
}
