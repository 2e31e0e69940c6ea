package io.referralgateway.referral;

/** The referral that another was made from. */
public record Origin(String referralId, Kind kind) {
  /** Who made the new one. */
  public enum Kind {
    /** The referrer, after the first had ended without help. */
    REFERRED_AGAIN,
    /** The first one's recipient. */
    PASSED_ON
  }
}
