package io.referralgateway.referral;

/**
 * An appointment that a recipient has made for a referral. Each part is empty where it is not
 * known.
 *
 * @param id the recipient's own
 * @param start a FHIR dateTime, as is the end
 */
public record Visit(String id, String start, String end) {
  public static final Visit NONE = new Visit("", "", "");

  /** For a format that has no field for it; empty when the time is not known. */
  public String words() {
    if (start.isEmpty()) {
      return "";
    }
    return "Appointment: "
        + ValueWords.time(start)
        + (end.isEmpty() ? "" : " to " + ValueWords.time(end));
  }
}
