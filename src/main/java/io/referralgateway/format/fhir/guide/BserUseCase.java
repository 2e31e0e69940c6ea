package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.usecase.UseCase;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;

/**
 * BSeR's six use cases, with the sections that have them since 2.0.0 and the bundles that had them
 * in 1.0.0.
 */
public enum BserUseCase {
  ARTHRITIS("A", "Arthritis"),
  DIABETES_PREVENTION("DP", "Diabetes Prevention"),
  EARLY_CHILDHOOD_NUTRITION("ECN", "Early Childhood Nutrition"),
  HYPERTENSION("H", "Hypertension"),
  OBESITY("O", "Obesity"),
  TOBACCO_CESSATION("TUC", "Tobacco Use Cessation");

  static final String SECTIONS = BserGuide.BASE + "CodeSystem/bser";

  private static final String REQUEST = " Referral Supporting Information";

  private final String initials;
  private final String words;

  BserUseCase(String initials, String words) {
    this.initials = initials;
    this.words = words;
  }

  /** Its name in use-case.csv. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Empty for a site's own. */
  static Optional<BserUseCase> of(UseCase useCase) {
    return first(each -> each.id().equals(useCase.id()));
  }

  /** The use case whose request section has this code, in any version. */
  public static Optional<BserUseCase> ofSection(CodeableConcept code) {
    return first(
        each -> hasCode(code, each.initials + "RSI") || hasCode(code, each.initials + "RSIB"));
  }

  /** The use case whose request bundle this claims to be. */
  public static Optional<BserUseCase> ofBundle(Bundle bundle) {
    return first(
        each ->
            bundle.getMeta().getProfile().stream()
                .anyMatch(
                    profile ->
                        Fhir.text(profile)
                            .replaceFirst("\\|.*", "")
                            .equals(each.bundleProfile(false))));
  }

  public static boolean isMothers(CodeableConcept section) {
    return hasCode(section, mothersSection().getCode());
  }

  /** The profiles demand each display as it is here. */
  Coding section(BserRelease release, boolean feedback) {
    if (feedback) {
      return new Coding(
          SECTIONS, initials + "RFSI", words + " Referral Feedback Supporting Information");
    }
    return this == EARLY_CHILDHOOD_NUTRITION && release == BserRelease.BALLOT
        ? new Coding(SECTIONS, initials + "RSIB", words + REQUEST + " Baby")
        : new Coding(SECTIONS, initials + "RSI", words + REQUEST);
  }

  static Coding mothersSection() {
    return new Coding(SECTIONS, "ECNRSIM", EARLY_CHILDHOOD_NUTRITION.words + REQUEST + " Mother");
  }

  String bundleProfile(boolean feedback) {
    String stem =
        feedback && this == EARLY_CHILDHOOD_NUTRITION
            ? "ChildhoodNutrition"
            : words.replace(" ", "");
    return BserGuide.profile(
        stem + (feedback ? "ReferralFeedback" : "Referral") + "SupportingInformation");
  }

  private static boolean hasCode(CodeableConcept concept, String code) {
    return concept.getCoding().stream()
        .anyMatch(
            coding ->
                code.equals(coding.getCode())
                    && (coding.getSystem() == null || coding.getSystem().equals(SECTIONS)));
  }

  private static Optional<BserUseCase> first(Predicate<BserUseCase> fits) {
    return Arrays.stream(values()).filter(fits).findFirst();
  }
}
