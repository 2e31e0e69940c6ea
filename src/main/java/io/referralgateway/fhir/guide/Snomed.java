package io.referralgateway.fhir.guide;

import org.hl7.fhir.r4.model.Coding;

/** The SNOMED CT concept that is true of every referral. */
public final class Snomed {
  private Snomed() {}

  public static Coding patientReferral() {
    return new Coding("http://snomed.info/sct", "3457005", "Patient referral");
  }
}
