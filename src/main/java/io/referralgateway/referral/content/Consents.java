package io.referralgateway.referral.content;

import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Consent;

/** Tells a consent to share information from one to a treatment. */
public final class Consents {
  private static final String SCOPES = "http://terminology.hl7.org/CodeSystem/consentscope";
  private static final String PRIVACY = "patient-privacy";

  private Consents() {}

  /** HL7's category for a consent to disclose information. */
  public static Coding disclosure() {
    return new Coding(SecurityLabels.ACT_CODES, "IDSCL", "information disclosure");
  }

  public static CodeableConcept privacyScope() {
    return Fhir.concept(SCOPES, PRIVACY);
  }

  public static boolean isToDisclose(Consent consent) {
    return consent.getCategory().stream()
        .anyMatch(category -> category.hasCoding(SecurityLabels.ACT_CODES, "IDSCL"));
  }

  public static boolean isAboutPrivacy(Consent consent) {
    return isToDisclose(consent) || consent.getScope().hasCoding(SCOPES, PRIVACY);
  }
}
