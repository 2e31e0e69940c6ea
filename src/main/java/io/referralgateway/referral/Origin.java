package io.referralgateway.referral;

/**
 * The referral that another was made from.
 *
 * @param need the one that has been passed on; empty for the whole referral
 */
public record Origin(String referralId, Kind kind, String need) {

  public Origin(String referralId, Kind kind) {
    this(referralId, kind, "");
  }

  /** Who made the new one. */
  public enum Kind {
    /** The referrer, after the first had ended without help. */
    REFERRED_AGAIN,
    /** The first one's recipient. */
    PASSED_ON
  }
}
