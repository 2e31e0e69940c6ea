package io.referralgateway.format.fhir.validation;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ResultSeverityEnum;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.SnapshotGeneratingValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.r5.utils.validation.constants.BestPracticeWarningLevel;

/** HAPI's validator as it comes, with a guide's built-in definitions and the gateway's settings. */
public final class StockValidator {
  private final FhirValidator validator;

  public StockValidator(String guide) {
    FhirContext context = Fhir.context();
    FhirInstanceValidator module =
        new FhirInstanceValidator(
            new ValidationSupportChain(
                new DefaultProfileValidationSupport(context),
                DefinitionsLoader.builtIn(Guides.byId(guide).orElseThrow()),
                new CommonCodeSystemsTerminologyService(context),
                new InMemoryTerminologyServerValidationSupport(context),
                new SnapshotGeneratingValidationSupport(context)));
    module.setErrorForUnknownProfiles(false);
    module.setAllowExamples(true);
    module.setBestPracticeWarningLevel(BestPracticeWarningLevel.Ignore);
    validator = context.newValidator().registerValidatorModule(module);
  }

  /** The errors and warnings. */
  public List<Finding> findings(String json) {
    return validator.validateWithResult(json).getMessages().stream()
        .filter(message -> message.getSeverity() != ResultSeverityEnum.INFORMATION)
        .map(
            message ->
                Finding.of(
                    message.getSeverity() != ResultSeverityEnum.WARNING,
                    message.getLocationString(),
                    message.getMessage()))
        .distinct()
        .toList();
  }
}
