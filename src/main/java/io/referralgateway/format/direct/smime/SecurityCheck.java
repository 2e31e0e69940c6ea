package io.referralgateway.format.direct.smime;

import io.referralgateway.referral.diagnostics.Refusal;
import java.util.Locale;

/**
 * The checks that a mail and a certificate must pass. A refusal has the failed one as its field.
 */
public enum SecurityCheck {
  ENCRYPTION,
  DECRYPTION,
  SIGNATURE,
  ALGORITHM,
  BINDING,
  KEY_USAGE,
  EXPIRY,
  TRUST,
  REVOCATION,
  DISCOVERY;

  public String words() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  Refusal failed(String why) {
    return new Refusal(Refusal.Kind.UNTRUSTED, words(), why);
  }

  /** The check could not be made now, and may pass later. */
  Refusal undecided(String why) {
    return new Refusal(Refusal.Kind.UNAVAILABLE, words(), why);
  }

  /**
   * What an SMTP client may be told of a refusal. Whoever could tell a failed decryption from a
   * failed signature could decrypt a captured mail by sending variants of it.
   */
  public static String forClient(Refusal refusal) {
    return refusal.field().equals(DECRYPTION.words()) || refusal.field().equals(SIGNATURE.words())
        ? "decryption or signature: the mail is not encrypted for this address, or is not signed,"
            + " or has been changed"
        : refusal.text();
  }
}
