package io.referralgateway.referral.content;

import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Reference;

/** Tells a consent to share information from one to a treatment. */
public final class Consents {
  private static final String SCOPES = "http://terminology.hl7.org/CodeSystem/consentscope";
  private static final String PRIVACY = "patient-privacy";

  /** HL7 v2's types of consent, of which only 001 is about information. */
  public static final String V2_TYPES = "http://terminology.hl7.org/CodeSystem/v2-0496";

  private Consents() {}

  /** HL7's category for a consent to disclose information. */
  public static Coding disclosure() {
    return new Coding(SecurityLabels.ACT_CODES, "IDSCL", "information disclosure");
  }

  public static CodeableConcept privacyScope() {
    return Fhir.concept(SCOPES, PRIVACY);
  }

  /** One that is in force, and has no date yet. */
  public static Consent toDisclose(Reference patient) {
    Consent consent =
        new Consent()
            .setStatus(Consent.ConsentState.ACTIVE)
            .setPatient(patient)
            .setScope(privacyScope())
            .addCategory(new CodeableConcept(disclosure()));
    AbsentValue.mark(
        consent.getPolicyRule()); // FHIR demands a policy, and nobody is asked for one.
    return consent;
  }

  public static boolean isToDisclose(Consent consent) {
    return consent.getCategory().stream()
        .anyMatch(category -> category.hasCoding(SecurityLabels.ACT_CODES, "IDSCL"));
  }

  public static boolean isAboutPrivacy(Consent consent) {
    return isToDisclose(consent) || consent.getScope().hasCoding(SCOPES, PRIVACY);
  }

  /** One that does not say what it is for is taken to be about sharing. */
  public static boolean mayBeAboutPrivacy(Consent consent) {
    return isAboutPrivacy(consent)
        || (consent.getScope().getCoding().stream()
                .noneMatch(scope -> SCOPES.equals(scope.getSystem()))
            && consent.getCategory().stream()
                .flatMap(category -> category.getCoding().stream())
                .noneMatch(type -> V2_TYPES.equals(type.getSystem())));
  }

  public static boolean hasExceptions(Consent consent) {
    return !ElementWalker.values(
            consent.getProvision(),
            "provision",
            "securityLabel",
            "class",
            "code",
            "data",
            "dataPeriod")
        .isEmpty();
  }
}
