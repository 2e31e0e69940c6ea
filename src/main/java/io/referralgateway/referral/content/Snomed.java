package io.referralgateway.referral.content;

import org.hl7.fhir.r4.model.Coding;

/** The SNOMED CT concepts that the gateway writes itself. */
public final class Snomed {
  private static final String SYSTEM = "http://snomed.info/sct";

  private Snomed() {}

  /** True of every referral. */
  public static Coding patientReferral() {
    return new Coding(SYSTEM, "3457005", "Patient referral");
  }

  /** The code of BSeR's activity status Observation. */
  public static Coding actionStatus() {
    return new Coding(SYSTEM, "385641008", "Action status");
  }
}
