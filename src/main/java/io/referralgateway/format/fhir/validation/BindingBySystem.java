package io.referralgateway.format.fhir.validation;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.hl7.fhir.r5.model.CodeSystem;
import org.hl7.fhir.r5.model.CodeableConcept;
import org.hl7.fhir.r5.model.ValueSet;
import org.hl7.fhir.r5.terminologies.utilities.ValidationResult;
import org.hl7.fhir.utilities.validation.ValidationMessage;
import org.jspecify.annotations.Nullable;

/**
 * Judges a code by its system, for the two value sets of US Core that Gravity's published profiles
 * require. Their code systems cannot be shipped, so HAPI alone would refuse every code.
 */
final class BindingBySystem {
  private static final Pattern VALUE_SETS =
      Pattern.compile("http://hl7.org/fhir/us/core/ValueSet/us-core-(procedure|condition)-code");

  private BindingBySystem() {}

  /** Empty for any other value set. */
  static Optional<ValidationResult> judge(CodeableConcept concept, @Nullable ValueSet set) {
    if (set == null || !set.hasUrl() || !VALUE_SETS.matcher(set.getUrl()).matches()) {
      return Optional.empty();
    }
    return Optional.of(
        concept.getCoding().stream()
            .filter(
                coding ->
                    coding.hasCode()
                        && set.getCompose().getInclude().stream()
                            .anyMatch(
                                include ->
                                    include.hasSystem()
                                        && include.getSystem().equals(coding.getSystem())))
            .findFirst()
            .map(
                coding ->
                    new ValidationResult(
                        coding.getSystem(),
                        null,
                        new CodeSystem.ConceptDefinitionComponent(coding.getCode()),
                        null))
            .orElseGet(
                () ->
                    new ValidationResult(
                        ValidationMessage.IssueSeverity.ERROR,
                        "No code is from a system of " + set.getUrl(),
                        List.of())));
  }
}
