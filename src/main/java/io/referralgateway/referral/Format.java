package io.referralgateway.referral;

/** The formats that partners speak. */
public enum Format {
  HL7V2,
  FHIR,
  DIRECT,
  /** Staff at work on the gateway's own pages. */
  INBOX
}
