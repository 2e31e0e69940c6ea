package io.referralgateway.format.hl7v2;

import java.util.Locale;

/**
 * The acknowledgements that a message asks for in MSH-15 and MSH-16 (chapter 2, section 2.9). With
 * both empty it is in original mode; with one, the other counts as never.
 */
public record AckRequest(String accept, String application) {
  public static final AckRequest ORIGINAL = new AckRequest("", "");

  /**
   * A value that is not in table 0155 counts as empty, so that a shifted header is still answered.
   */
  public static AckRequest of(V2Message message) {
    return new AckRequest(known(message.header().get(15)), known(message.header().get(16)));
  }

  public boolean isOriginal() {
    return equals(ORIGINAL);
  }

  public boolean wantsAccept(boolean taken) {
    return applies(accept, taken);
  }

  public boolean wantsApplication(boolean taken) {
    return applies(application, taken);
  }

  private static boolean applies(String condition, boolean taken) {
    return condition.equals("AL") || condition.equals(taken ? "SU" : "ER");
  }

  private static String known(String value) {
    return value.matches("(?i)AL|NE|ER|SU") ? value.toUpperCase(Locale.ROOT) : "";
  }
}
