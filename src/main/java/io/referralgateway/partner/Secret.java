package io.referralgateway.partner;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;

/** A credential that does not show when it is printed. */
public final class Secret {
  private final String value;

  private Secret(String value) {
    this.value = value;
  }

  /** The configuration binder finds this method by its name. */
  public static Secret of(String value) {
    return new Secret(value);
  }

  public String reveal() {
    return value;
  }

  /** Compares in a time that does not depend on where the two differ. */
  public boolean matches(String offered) {
    return MessageDigest.isEqual(offered.getBytes(UTF_8), value.getBytes(UTF_8));
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
