package io.referralgateway.format.fhir.validation;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.context.support.IValidationSupport;
import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ResultSeverityEnum;
import com.google.common.base.Throwables;
import com.google.common.base.Ticker;
import com.google.gson.JsonParseException;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ResourceFactory;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.hl7.fhir.r5.utils.validation.constants.BestPracticeWarningLevel;

/** HAPI's validator with one guide's definitions. It is safe to share between threads. */
final class HapiValidator {
  /** More would only take turns on the processors, each with a resource in memory. */
  private static final Semaphore AT_ONCE =
      new Semaphore(Math.max(2, Runtime.getRuntime().availableProcessors()), true);

  private static final Pattern VSAC =
      Pattern.compile(
          "urn:oid:2\\.16\\.840\\.1\\.113883\\.6\\.238|cts\\.nlm\\.nih\\.gov|ValueSet/(birthsex|omb-|detailed-)");

  private final Guide guide;
  private final Ticker clock;
  private final IValidationSupport definitions;
  private final FhirValidator validator;

  HapiValidator(Guide guide, IValidationSupport definitions, Ticker clock) {
    this.clock = clock;
    this.guide = guide;
    this.definitions = definitions;
    DefinitionLibrary library = DefinitionLibrary.of(definitions);
    FhirInstanceValidator module = new FhirInstanceValidator(library.chain());
    module.setWrappedWorkerContext(library.chain(), library);
    module.setErrorForUnknownProfiles(false);
    module.setAllowExamples(true);
    module.setBestPracticeWarningLevel(BestPracticeWarningLevel.Ignore);
    this.validator = Fhir.context().newValidator().registerValidatorModule(module);
  }

  /**
   * Has HAPI generate every snapshot and load what it needs, by validating an empty instance of
   * each.
   */
  void prime() {
    run(new Patient().setGender(Enumerations.AdministrativeGender.UNKNOWN));
    List<StructureDefinition> profiles = requireNonNull(definitions.fetchAllStructureDefinitions());
    profiles.stream()
        .filter(
            profile ->
                profile.getKind() == StructureDefinition.StructureDefinitionKind.RESOURCE
                    && !profile.hasSnapshot())
        .forEach(
            profile -> {
              Resource empty = ResourceFactory.createResource(profile.getType());
              empty.getMeta().addProfile(profile.getUrl());
              run(empty);
            });
  }

  /**
   * Since 5.0.1 the published US Core takes these codes from VSAC, so offline even the right ones
   * fail.
   */
  private boolean needsVsac(Finding finding) {
    return !guide.definitions().contains("us-core-3.1.1")
        && finding.location().contains(".extension[")
        && VSAC.matcher(finding.text()).find();
  }

  /**
   * The published Gravity guide names a profile of the SDC guide for a need's evidence, and a site
   * may not have that package.
   */
  private static boolean needsSdc(Finding finding) {
    return finding
        .text()
        .startsWith("Unable to resolve the profile reference 'http://hl7.org/fhir/uv/sdc/");
  }

  /** Against the profiles that it declares, and no other. */
  List<Finding> run(Resource resource) {
    return inTurn(() -> Fhir.json(resource));
  }

  /** JSON or XML as written, with the faults that parsing it would drop. */
  List<Finding> run(String text) {
    return inTurn(() -> text);
  }

  private List<Finding> inTurn(Supplier<String> text) {
    AT_ONCE.acquireUninterruptibly();
    try {
      return RegexTimeoutRecheck.of(() -> findings(text), clock);
    } finally {
      AT_ONCE.release();
    }
  }

  boolean defines(String profile) {
    return definitions.fetchStructureDefinition(profile) != null;
  }

  private List<Finding> findings(Supplier<String> text) {
    try {
      return validator.validateWithResult(text.get()).getMessages().stream()
          .filter(message -> message.getSeverity() != ResultSeverityEnum.INFORMATION)
          .map(
              message ->
                  Finding.of(
                      message.getSeverity() != ResultSeverityEnum.WARNING,
                      message.getLocationString(),
                      message.getMessage()))
          .map(
              finding ->
                  needsVsac(finding) || needsSdc(finding)
                      ? new Finding(false, finding.location(), finding.text())
                      : finding)
          .distinct()
          .toList();
    } catch (DataFormatException | IllegalArgumentException | JsonParseException e) {
      return List.of(unreadable(e));
    } catch (RuntimeException failure) {
      // The validator would crash in the same way on every try, so the resource counts as not
      // valid.
      return List.of(new Finding(true, "(file)", "HAPI's validator failed on this: " + failure));
    }
  }

  static Finding unreadable(RuntimeException cause) {
    return new Finding(
        true, "(file)", "not readable as FHIR: " + Throwables.getRootCause(cause).getMessage());
  }
}
