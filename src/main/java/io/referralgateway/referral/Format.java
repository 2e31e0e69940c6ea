package io.referralgateway.referral;

import java.util.Arrays;

/** The kinds of payload, whichever protocol carries them. */
public enum Format {
  HL7V2("HL7V2"),
  FHIR("FHIR"),
  /** A mail with its documents, as Direct carries it. */
  MIME("DIRECT"),
  /** What staff type into the gateway's own pages. */
  FORM("INBOX"),
  /** Plain JSON, or a row of a spreadsheet that a partner's software has sent. */
  JSON("JSON"),
  /** A row of a spreadsheet that staff have uploaded, as its JSON. */
  SPREADSHEET("SPREADSHEET");

  private final String storedName;

  Format(String storedName) {
    this.storedName = storedName;
  }

  public boolean isPlain() {
    return this == JSON || this == SPREADSHEET;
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
