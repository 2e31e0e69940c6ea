package io.referralgateway.referral;

import java.util.Arrays;

/** The kinds of payload, whichever protocol carries them. */
public enum Format {
  HL7V2("HL7V2"),
  FHIR("FHIR"),
  /** A mail with its documents, as Direct carries it. */
  MIME("DIRECT"),
  /** What staff type into the gateway's own pages. */
  FORM("INBOX");

  private final String storedName;

  Format(String storedName) {
    this.storedName = storedName;
  }

  public String storedName() {
    return storedName;
  }

  public static Format stored(String name) {
    return Arrays.stream(values())
        .filter(format -> format.storedName.equals(name))
        .findFirst()
        .orElseThrow();
  }
}
