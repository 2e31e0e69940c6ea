package io.referralgateway.referral;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** A resource in one line of words, for readers that take no structure. */
public final class Summaries {
  private Summaries() {}

  /** A status that takes back what the resource says is part of its words. */
  public static String of(Resource resource, ResourceSet resources) {
    return what(resource, resources)
        + withdrawal(resource).map(status -> " (" + status + ")").orElse("");
  }

  /** The status by which a resource no longer holds, or never did. */
  public static Optional<String> withdrawal(Resource resource) {
    return resource.children().stream()
        .filter(child -> child.getName().toLowerCase(Locale.ROOT).endsWith("status"))
        .flatMap(child -> child.getValues().stream())
        .map(
            status ->
                status instanceof CodeableConcept concept && concept.hasCoding()
                    ? concept.getCodingFirstRep().getCode()
                    : status.primitiveValue())
        .filter(
            code ->
                code != null
                    && code.matches(
                        "refuted|entered-in-error|inactive|resolved|remission|stopped|cancelled|not-done|not-taken|on-hold"))
        .findFirst();
  }

  private static String what(Resource resource, ResourceSet resources) {
    if (resource instanceof Condition condition) {
      return "Diagnosis: " + Fhir.words(condition.getCode());
    }
    if (resource instanceof AllergyIntolerance allergy) {
      return "Allergy: " + Fhir.words(allergy.getCode());
    }
    if (resource instanceof Observation observation) {
      return join(
          ": ",
          Fhir.words(observation.getCode()),
          join(
              "; ",
              value(observation.getValue()),
              observation.getComponent().stream()
                  .map(part -> join(" ", Fhir.words(part.getCode()), value(part.getValue())))
                  .collect(joining("; "))));
    }
    if (resource instanceof DocumentReference document) {
      return join(": ", "Attached document", Fhir.words(document.getType()));
    }
    if (resource instanceof PractitionerRole role) {
      return join(
          ": ",
          role.hasCode() ? Fhir.words(role.getCodeFirstRep()) : "Provider",
          nameOf(role, resources));
    }
    if (resource instanceof Goal goal) {
      return join(": ", "Goal", Fhir.words(goal.getDescription()));
    }
    if (resource instanceof Consent consent) {
      return join(
          ": ",
          "Consent",
          join(
              ", ",
              consent.getStatusElement().getValueAsString(),
              consent.getProvision().getTypeElement().getValueAsString(),
              value(consent.getDateTimeElement())));
    }
    if (resource instanceof DiagnosticReport report) {
      return join(": ", "Report", Fhir.words(report.getCode()), report.getConclusion());
    }
    return join(": ", resource.fhirType(), subjectOf(resource, resources));
  }

  /** What any other resource is about: its code, its medication or its type. */
  private static String subjectOf(Resource resource, ResourceSet resources) {
    return resource.children().stream()
        .filter(child -> Set.of("code", "medication[x]", "type").contains(child.getName()))
        .flatMap(child -> child.getValues().stream())
        .map(
            value ->
                value instanceof Reference link
                    ? resources
                        .find(link, Medication.class)
                        .map(found -> Fhir.words(found.getCode()))
                        .orElse(link.getDisplay())
                    : value instanceof Type type ? value(type) : null)
        .filter(words -> words != null && !words.isEmpty())
        .findFirst()
        .orElse("");
  }

  /** The patient's name; empty when they have none. */
  public static String nameOf(Patient patient) {
    return patient.hasName()
        ? requireNonNullElse(patient.getNameFirstRep().getNameAsSingleString(), "")
        : "";
  }

  /** The person and the organisation of a role, as far as they are known. */
  public static String nameOf(PractitionerRole role, ResourceSet resources) {
    return join(
        ", ",
        resources
            .find(role.getPractitioner(), Practitioner.class)
            .filter(Practitioner::hasName)
            .map(person -> person.getNameFirstRep().getNameAsSingleString())
            .orElse(""),
        resources
            .find(role.getOrganization(), Organization.class)
            .map(Organization::getName)
            .orElse(""));
  }

  /** A value in words; empty when it has none. */
  public static String value(@Nullable Type value) {
    if (value instanceof CodeableConcept concept) {
      return Fhir.words(concept);
    }
    if (value instanceof Quantity quantity) {
      return join(
          " ",
          quantity.getComparatorElement().getValueAsString(),
          quantity.getValueElement().getValueAsString(),
          quantity.hasUnit() ? quantity.getUnit() : quantity.getCode());
    }
    if (value instanceof Range range) {
      return join(" to ", value(range.getLow()), value(range.getHigh()));
    }
    return value != null && value.isPrimitive()
        ? requireNonNullElse(value.primitiveValue(), "")
        : "";
  }

  private static String join(String separator, @Nullable String... parts) {
    return Arrays.stream(parts)
        .filter(part -> part != null && !part.isBlank())
        .collect(joining(separator));
  }
}
