package io.referralgateway.support;

import ca.uhn.fhir.context.support.IValidationSupport;
import java.util.List;
import org.hl7.fhir.common.hapi.validation.validator.WorkerContextValidationSupportAdapter;
import org.hl7.fhir.r5.model.CodeSystem;
import org.hl7.fhir.r5.model.CodeableConcept;
import org.hl7.fhir.r5.model.Coding;
import org.hl7.fhir.r5.model.ValueSet;
import org.hl7.fhir.r5.terminologies.utilities.ValidationResult;
import org.hl7.fhir.utilities.validation.ValidationMessage;
import org.hl7.fhir.utilities.validation.ValidationOptions;

/**
 * Stands in for a terminology server on the two value sets that Gravity requires: it knows every
 * code of their systems.
 */
final class TerminologyStandIn extends WorkerContextValidationSupportAdapter {
  TerminologyStandIn(IValidationSupport support) {
    super(support);
  }

  @Override
  public ValidationResult validateCode(
      ValidationOptions options, CodeableConcept concept, ValueSet set) {
    if (set == null
        || !(set.getUrl().endsWith("/us-core-procedure-code")
            || set.getUrl().endsWith("/us-core-condition-code"))) {
      return super.validateCode(options, concept, set);
    }
    List<String> systems =
        set.getCompose().getInclude().stream()
            .map(ValueSet.ConceptSetComponent::getSystem)
            .toList();
    for (Coding coding : concept.getCoding()) {
      if (coding.hasCode() && systems.contains(coding.getSystem())) {
        return new ValidationResult(
            coding.getSystem(),
            null,
            new CodeSystem.ConceptDefinitionComponent(coding.getCode()),
            null);
      }
    }
    return new ValidationResult(
        ValidationMessage.IssueSeverity.ERROR, "not in " + systems, List.of());
  }
}
