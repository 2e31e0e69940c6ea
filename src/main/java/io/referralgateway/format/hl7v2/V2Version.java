package io.referralgateway.format.hl7v2;

/** The versions that the gateway reads, and where their messages differ. */
public final class V2Version {
  /** For an answer to a message whose own version cannot be used. */
  public static final String DEFAULT = "2.5.1";

  private V2Version() {}

  /** Versions have one digit in each place, so they sort as text. */
  public static boolean isAtLeast(String version, String other) {
    return version.compareTo(other) >= 0;
  }
}
