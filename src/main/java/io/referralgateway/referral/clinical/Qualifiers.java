package io.referralgateway.referral.clinical;

import com.google.common.collect.Maps;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.UnknownCodes;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.instance.model.api.IBaseHasModifierExtensions;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Flag;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;

/**
 * Reads whether a resource holds. The plain statuses, such as active and final, give no qualifier.
 */
public final class Qualifiers {
  /** The note on a drug whose record has ended, and whose course perhaps has not. */
  public static final String MAY_STILL_BE_TAKEN =
      "It is marked completed but has no end date, so it may still be taken.";

  private static final String[] STATUSES = {
    "doNotPerform",
    "status",
    "docStatus",
    "lifecycleStatus",
    "verificationStatus",
    "clinicalStatus",
    "intent",
    "active"
  };

  /** The elements that are read here. */
  static final Set<String> ELEMENTS =
      Stream.concat(Arrays.stream(STATUSES), Stream.of("modifierExtension", "implicitRules"))
          .collect(Collectors.toUnmodifiableSet());

  private static final Set<String> PLAIN =
      Set.of(
          "active", "final", "current", "confirmed", "order", "completed", "available", "finished");

  private static final Map<Effect, String> CODES =
      Map.of(
          Effect.NOTED,
          "unknown|amended|corrected|appended|recurrence|relapse|in-progress|accepted|arrived|triaged|onleave|requested|received|ready|health-unknown|directive|(original|reflex|filler|instance)-order",
          Effect.PROVISIONAL,
          "unconfirmed|provisional|differential|preliminary|registered|partial",
          Effect.NEGATED,
          "not-done|not-taken|noshow",
          Effect.REFUTED,
          "refuted",
          Effect.DRAFT,
          "draft|proposed|proposal|plan|planned|intended|option|preparation",
          Effect.SUSPENDED,
          "on-hold|suspended",
          Effect.ENDED,
          "inactive|resolved|remission|stopped|revoked|retired|rejected|unavailable|unsatisfactory|failed",
          Effect.WITHDRAWN,
          "entered-in-error|cancelled|superseded");

  private static final Map<Effect, Pattern> PATTERNS =
      Map.copyOf(Maps.transformValues(CODES, Pattern::compile));

  private static final Map<String, String> WORDS =
      Map.of(
          "unknown", "status unknown",
          "refuted", "ruled out",
          "remission", "in remission",
          "registered", "no result yet",
          "draft", "draft, not in force",
          "proposal", "proposed, not ordered",
          "plan", "planned, not ordered",
          "option", "an option, not ordered",
          "intended", "planned, not yet taken",
          "preparation", "planned, not yet done");

  /**
   * The types for which "completed" means that the thing is over, as with a course of drugs. A
   * completed procedure is simply a fact.
   */
  private static final Set<String> COURSES =
      Set.of(
          "MedicationRequest",
          "MedicationStatement",
          "NutritionOrder",
          "CarePlan",
          "Goal",
          "ServiceRequest");

  /** SNOMED CT's ways to say that no allergy is known. */
  private static final Set<String> NO_ALLERGY =
      Set.of(
          "716186003",
          "409137002",
          "429625007",
          "428607008",
          "716184000",
          "1003774007",
          "160244002",
          "428197003");

  private static final Pattern NO_ALLERGY_WORDS =
      Pattern.compile("(?i)(no[ -]known|no allerg|nk[def]?a\\b|none\\b).*");

  private static final String WARNING = " is not understood, and may change the meaning";

  private Qualifiers() {}

  static List<Qualifier> of(Resource resource, Instant now) {
    List<Qualifier> found = new ArrayList<>();
    for (String element : STATUSES) {
      ElementWalker.values(resource, element)
          .forEach(value -> status(resource, element, value).ifPresent(found::add));
    }
    if (resource instanceof AllergyIntolerance
        || found.stream()
            .allMatch(
                each -> each.effect() == Effect.NOTED || each.effect() == Effect.PROVISIONAL)) {
      implied(resource, now).ifPresent(found::add);
    }
    notUnderstood(resource).forEach(what -> found.add(warning(what)));
    ElementWalker.values(resource, "note").stream()
        .filter(Qualifiers::isWarning)
        .forEach(
            note ->
                found.add(
                    new Qualifier(
                        Effect.NOT_UNDERSTOOD,
                        "",
                        StringUtils.uncapitalize(((Annotation) note).getText()))));
    return found;
  }

  /** The modifier extensions anywhere in a resource, and any rules that it is to be read by. */
  public static List<String> notUnderstood(Resource resource) {
    return Stream.concat(
            Stream.ofNullable(resource.getImplicitRules()).map(rules -> "the rules " + rules),
            ElementWalker.within(resource, IBaseHasModifierExtensions.class).stream()
                .flatMap(holder -> holder.getModifierExtension().stream())
                .map(Extension.class::cast)
                .map(Qualifiers::describe))
        .toList();
  }

  private static String describe(Extension modifier) {
    String value = ValueWords.PLAIN.of(ElementWalker.values(modifier, "value", "extension"));
    return UnknownCodes.URL.equals(modifier.getUrl())
        ? value
        : "the modifier extension " + modifier.getUrl() + ValueWords.around(" (", value, ")");
  }

  public static Qualifier warning(String what) {
    return new Qualifier(Effect.NOT_UNDERSTOOD, "", "warning: " + what + WARNING);
  }

  /** Whether a note is the warning that a reader left on a statement. */
  public static boolean isWarning(Base note) {
    return note instanceof Annotation text && Fhir.text(text.getTextElement()).endsWith(WARNING);
  }

  private static Optional<Qualifier> status(Resource resource, String element, Base value) {
    if (value instanceof BooleanType flag) {
      if (element.equals("active")) {
        return Boolean.FALSE.equals(flag.getValue())
            ? Optional.of(new Qualifier(Effect.ENDED, "inactive", "inactive"))
            : Optional.empty();
      }
      return flag.booleanValue()
          ? Optional.of(
              new Qualifier(
                  Effect.NOT_TO_BE_DONE,
                  element,
                  resource instanceof MedicationRequest ? "do not give" : "do not perform"))
          : Optional.empty();
    }
    String words = ValueWords.PLAIN.of(value);
    Stream<String> codes =
        value instanceof CodeableConcept concept && concept.hasCoding()
            ? concept.getCoding().stream().map(coding -> Fhir.text(coding.getCodeElement()))
            : Stream.of(words);
    Optional<String> known =
        codes
            .map(code -> code.toLowerCase(Locale.ROOT))
            .filter(code -> PLAIN.contains(code) || effectOf(code).isPresent())
            .findFirst();
    if (known.isEmpty()
        && value instanceof org.hl7.fhir.r4.model.Enumeration<?> own
        && own.getValue() != null) {
      // The other statuses of FHIR's own belong to resources that go only in words.
      return Optional.of(new Qualifier(Effect.NOTED, words, words.replace('-', ' ')));
    }
    if (known.isEmpty()) {
      return words.isEmpty()
          ? Optional.empty()
          : Optional.of(warning("the status \"" + words + "\""));
    }
    String code = known.get();
    if (code.equals("completed") && COURSES.contains(resource.fhirType())) {
      return Optional.of(new Qualifier(Effect.ENDED, code, code));
    }
    return PLAIN.contains(code)
        ? Optional.empty()
        : effectOf(code)
            .map(
                effect ->
                    new Qualifier(effect, code, WORDS.getOrDefault(code, code.replace('-', ' '))));
  }

  private static Optional<Effect> effectOf(String code) {
    return PATTERNS.entrySet().stream()
        .filter(entry -> entry.getValue().matcher(code).matches())
        .map(Map.Entry::getKey)
        .findFirst();
  }

  /** What a resource says by its dates or its code, whatever its status. */
  private static Optional<Qualifier> implied(Resource resource, Instant now) {
    if (resource instanceof AllergyIntolerance allergy
        && (allergy.getCode().getCoding().stream()
                .anyMatch(coding -> NO_ALLERGY.contains(Fhir.text(coding.getCodeElement())))
            || NO_ALLERGY_WORDS.matcher(Fhir.words(allergy.getCode())).matches())) {
      return Optional.of(new Qualifier(Effect.NEGATED, "none-known", ""));
    }
    boolean ended =
        resource instanceof Condition condition
            ? condition.hasAbatement() && !condition.hasClinicalStatus()
            : (resource instanceof Coverage
                    || resource instanceof Flag
                    || resource instanceof PractitionerRole
                    || resource instanceof RelatedPerson)
                && ElementWalker.values(resource, "period").stream()
                    .anyMatch(period -> CurrentValues.hasEnded((Period) period, now));
    return ended ? Optional.of(new Qualifier(Effect.ENDED, "ended", "ended")) : Optional.empty();
  }
}
