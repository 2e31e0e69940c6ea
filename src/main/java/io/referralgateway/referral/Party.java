package io.referralgateway.referral;

import java.util.Locale;

/** The two sides of a referral. */
public enum Party {
  REFERRER,
  RECIPIENT;

  public Party other() {
    return this == REFERRER ? RECIPIENT : REFERRER;
  }

  public String words() {
    return name().toLowerCase(Locale.ROOT);
  }
}
