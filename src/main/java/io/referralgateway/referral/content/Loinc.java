package io.referralgateway.referral.content;

import org.hl7.fhir.r4.model.Coding;

/** The kinds of document that the gateway names itself, in every format. */
public enum Loinc {
  REFERRAL_NOTE("57133-1", "Referral note"),
  CONSULT_NOTE("11488-4", "Consult note"),
  PROGRESS_NOTE("11506-3", "Progress note"),
  ADDITIONAL_DOCUMENTATION("77599-9", "Additional documentation");

  private final String code;
  private final String display;

  Loinc(String code, String display) {
    this.code = code;
    this.display = display;
  }

  public String code() {
    return code;
  }

  public String display() {
    return display;
  }

  public Coding coding() {
    return new Coding("http://loinc.org", code, display);
  }
}
