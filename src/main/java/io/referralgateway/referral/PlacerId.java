package io.referralgateway.referral;

/**
 * The referrer's own id for a referral.
 *
 * @param authority the application that issued it, where the referrer names one; else empty
 */
public record PlacerId(String value, String authority) {
  /** Senders often leave the authority out of later messages, so an empty one matches any. */
  public boolean sharesAuthority(PlacerId other) {
    return authority.isEmpty()
        || other.authority.isEmpty()
        || authority.equalsIgnoreCase(other.authority);
  }

  /** For a request that has no id of its own. */
  public static PlacerId fromDigest(String digest) {
    return new PlacerId(digest.substring(0, 15), "");
  }
}
