package io.referralgateway.format.fhir.validation;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.hl7.fhir.common.hapi.validation.validator.FhirDefaultPolicyAdvisor;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.exceptions.TimeoutException;
import org.hl7.fhir.r5.elementmodel.Element;
import org.hl7.fhir.r5.elementmodel.Manager;
import org.hl7.fhir.r5.model.Base;
import org.hl7.fhir.r5.model.ElementDefinition;
import org.hl7.fhir.r5.model.StructureDefinition;
import org.hl7.fhir.r5.utils.validation.ValidatorSession;
import org.hl7.fhir.r5.utils.validation.constants.BestPracticeWarningLevel;
import org.hl7.fhir.r5.utils.validation.constants.IdStatus;
import org.hl7.fhir.r5.utils.xver.XVerExtensionManagerOld;
import org.hl7.fhir.utilities.validation.ValidationMessage;
import org.hl7.fhir.validation.ValidatorSettings;
import org.hl7.fhir.validation.instance.InstanceValidator;
import org.hl7.fhir.validation.instance.ResourcePercentageLogger;
import org.hl7.fhir.validation.instance.utils.ElementInfo;
import org.hl7.fhir.validation.instance.utils.NodeStack;
import org.hl7.fhir.validation.instance.utils.ValidationContext;
import org.jspecify.annotations.Nullable;

/**
 * HAPI's instance validator with the settings that HAPI's own module gives it. That module builds
 * one for each call, at a quarter of the call's cost. This serves many, one at a time.
 */
final class ReusableValidator extends InstanceValidator {
  /** It keeps parts of all that it has seen, so it is dropped after this many characters. */
  private static final int LIFE = 400_000;

  private final DefinitionLibrary library;
  private final PassedValueCache passedValues;
  private long seen;

  ReusableValidator(DefinitionLibrary library, PassedValueCache passedValues) {
    super(
        library,
        new FhirInstanceValidator.NullEvaluationContext(),
        new XVerExtensionManagerOld(library),
        new ValidatorSession(),
        new ValidatorSettings());
    this.library = library;
    this.passedValues = passedValues;
    setAssumeValidRestReferences(false);
    setBestPracticeWarningLevel(BestPracticeWarningLevel.Ignore);
    setAnyExtensionsAllowed(true);
    setResourceIdRule(IdStatus.OPTIONAL);
    setErrorForUnknownProfiles(false);
    setUnknownCodeSystemsCauseErrors(true);
    setPolicyAdvisor(new FhirDefaultPolicyAdvisor());
    setAllowExamples(true);
  }

  boolean isDueForReplacement() {
    return seen > LIFE;
  }

  /** The errors and warnings in a resource that declares these profiles. */
  List<Finding> check(String json, List<String> declared) {
    seen += json.length();
    statusWarnings.clear();

    List<StructureDefinition> profiles = new ArrayList<>();
    declared.stream().map(library::profile).filter(Objects::nonNull).forEach(profiles::add);
    List<ValidationMessage> messages = new ArrayList<>();
    validate(
        null,
        messages,
        new ByteArrayInputStream(json.getBytes(UTF_8)),
        Manager.FhirFormat.JSON,
        profiles);
    return messages.stream()
        .filter(
            message ->
                !isNoise(message)
                    && (isUnknownProfile(message)
                        || message.getLevel() != ValidationMessage.IssueSeverity.INFORMATION))
        .map(
            message ->
                Finding.of(
                    message.getLevel() != ValidationMessage.IssueSeverity.WARNING
                        && !isUnknownProfile(message),
                    message.getLocation(),
                    message.getMessage()))
        .toList();
  }

  @Override
  public boolean checkChildByDefinition(
      ValidationContext context,
      List<ValidationMessage> messages,
      StructureDefinition profile,
      ElementDefinition parentDefinition,
      Element resource,
      Element parent,
      String actualType,
      NodeStack stack,
      boolean inCodeableConcept,
      boolean checkDisplay,
      ElementInfo child,
      @Nullable String extensionUrl,
      ElementDefinition applied,
      boolean isSlice,
      ResourcePercentageLogger progress,
      Base.ValidationMode mode)
      throws TimeoutException {
    PassedValueCache.Key key =
        passedValues.keyOf(
            profile,
            child.getDefinition(),
            applied,
            parent,
            child.getElement(),
            stack.getWorkingLang());
    String place = child.getPath();
    if (key != null && isTracked(child.getElement())) {
      key = null;
    }
    if (key != null && passedValues.repeat(key, place, messages)) {
      return true;
    }
    int takenBack = messagesToRemove.size();
    List<ValidationMessage> found = key == null ? messages : new ArrayList<>();
    boolean passed =
        super.checkChildByDefinition(
            context,
            found,
            profile,
            parentDefinition,
            resource,
            parent,
            actualType,
            stack,
            inCodeableConcept,
            checkDisplay,
            child,
            extensionUrl,
            applied,
            isSlice,
            progress,
            mode);
    if (key != null) {
      messages.addAll(found);
      if (passed && !isTracked(child.getElement()) && messagesToRemove.size() == takenBack) {
        passedValues.keep(key, place, found);
      }
    }
    return passed;
  }

  /** Whether it has a message that a check against another profile may take back. */
  private boolean isTracked(Element value) {
    for (TrackedLocationRelatedMessage tracked : trackedMessages) {
      for (Object at = tracked.getLocation();
          at instanceof Element part;
          at = part.getParentForValidator()) {
        if (part == value) {
          return true;
        }
      }
    }
    return false;
  }

  /** What HAPI's module leaves out too. */
  private static boolean isNoise(ValidationMessage message) {
    return "Terminology_TX_Binding_NoSource".equals(message.getMessageId())
        || ("Terminology_TX_ValueSet_NotFound".equals(message.getMessageId())
            && message.getMessage().contains("http://hl7.org/fhir/ValueSet/mimetypes"));
  }

  private static boolean isUnknownProfile(ValidationMessage message) {
    return "Validation_VAL_Profile_Unknown".equals(message.getMessageId())
        || "VALIDATION_VAL_PROFILE_UNKNOWN_NOT_POLICY".equals(message.getMessageId());
  }
}
