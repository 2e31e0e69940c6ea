package io.referralgateway.fhir.validation;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.context.support.IValidationSupport;
import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ResultSeverityEnum;
import ca.uhn.fhir.validation.SingleValidationMessage;
import com.google.common.base.Throwables;
import com.google.gson.JsonParseException;
import io.referralgateway.fhir.guide.Guide;
import io.referralgateway.referral.Fhir;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.SnapshotGeneratingValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ResourceFactory;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.hl7.fhir.r5.utils.validation.constants.BestPracticeWarningLevel;

/** Validates against one guide. It is safe to share between threads. */
public final class GuideValidator {
  /** HAPI puts the type and id of each nested resource into a location, as a comment. */
  private static final Pattern COMMENT = Pattern.compile("/\\*.*?\\*/");

  private static final Pattern VSAC =
      Pattern.compile(
          "urn:oid:2\\.16\\.840\\.1\\.113883\\.6\\.238|cts\\.nlm\\.nih\\.gov|ValueSet/(birthsex|omb-|detailed-)");

  private final Guide guide;
  private final IValidationSupport definitions;
  private final FhirValidator validator;

  GuideValidator(Guide guide, IValidationSupport definitions) {
    FhirContext context = Fhir.context();
    ValidationSupportChain chain =
        new ValidationSupportChain(
            ValidationSupportChain.CacheConfiguration.defaultValues()
                .setCacheTimeout(Duration.ofDays(365)),
            new DefaultProfileValidationSupport(context),
            definitions,
            new CommonCodeSystemsTerminologyService(context),
            new InMemoryTerminologyServerValidationSupport(context),
            new SnapshotGeneratingValidationSupport(context));
    FhirInstanceValidator module = new FhirInstanceValidator(chain);
    module.setErrorForUnknownProfiles(false);
    module.setAllowExamples(true);
    module.setBestPracticeWarningLevel(BestPracticeWarningLevel.Ignore);
    this.guide = guide;
    this.definitions = definitions;
    this.validator = context.newValidator().registerValidatorModule(module);
  }

  /**
   * Validates a resource, and each resource in it, against its own profile. HAPI checks an entry
   * only against the profiles that it declares, so one that declares none of the guide's is given
   * its own.
   */
  public List<Finding> validate(Resource resource) {
    Resource declared = resource.copy();
    declareProfiles(declared, List.of());
    return run(Fhir.json(declared));
  }

  /**
   * Validates JSON or XML as written, with the faults that parsing it would drop, and then as
   * above.
   */
  public List<Finding> validate(String text) {
    Set<Finding> findings = new LinkedHashSet<>();
    try {
      findings.addAll(run(text));
      Resource resource = Fhir.parseLeniently(text);
      if (declareProfiles(resource, List.of())) {
        findings.addAll(run(Fhir.json(resource)));
      }
    } catch (DataFormatException | IllegalArgumentException | JsonParseException e) {
      if (Finding.errors(List.copyOf(findings)).isEmpty()) {
        findings.add(
            new Finding(
                true,
                "(file)",
                "not readable as FHIR: " + Throwables.getRootCause(e).getMessage()));
      }
    }
    return List.copyOf(findings);
  }

  /**
   * Has HAPI generate every snapshot and load what it needs, by validating an empty instance of
   * each.
   */
  void prime() {
    run(Fhir.json(new Patient().setGender(Enumerations.AdministrativeGender.UNKNOWN)));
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
              run(Fhir.json(empty));
            });
  }

  /** Says whether any profile was added. */
  private boolean declareProfiles(Resource resource, List<Resource> neighbours) {
    boolean declares =
        resource.getMeta().getProfile().stream()
            .anyMatch(
                profile ->
                    profile.hasValue()
                        && definitions.fetchStructureDefinition(
                                profile.getValue().replaceFirst("\\|.*", ""))
                            != null);
    Optional<String> profile = declares ? Optional.empty() : guide.profileOf(resource, neighbours);
    profile.ifPresent(resource.getMeta()::addProfile);
    boolean added = profile.isPresent();
    if (resource instanceof Bundle bundle) {
      List<Resource> entries =
          bundle.getEntry().stream()
              .map(Bundle.BundleEntryComponent::getResource)
              .filter(Objects::nonNull)
              .toList();
      for (Resource entry : entries) {
        added |= declareProfiles(entry, entries);
      }
    }
    return added;
  }

  /**
   * The published US Core 5.0.1 takes these codes from VSAC, so offline even the right ones fail.
   */
  private boolean needsVsac(SingleValidationMessage message) {
    return guide.definitions().contains("us-core-5.0.1")
        && requireNonNullElse(message.getLocationString(), "").contains(".extension[")
        && VSAC.matcher(message.getMessage()).find();
  }

  private List<Finding> run(String text) {
    return validator.validateWithResult(text).getMessages().stream()
        .filter(message -> message.getSeverity() != ResultSeverityEnum.INFORMATION)
        .map(
            message ->
                new Finding(
                    message.getSeverity() != ResultSeverityEnum.WARNING && !needsVsac(message),
                    COMMENT
                        .matcher(requireNonNullElse(message.getLocationString(), "(file)"))
                        .replaceAll(""),
                    message.getMessage()))
        .distinct()
        .toList();
  }
}
