package io.referralgateway.referral.privacy;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Why a recipient may have no more of a referral than its patient, its parties and its service. */
public enum ConsentGap {
  WITHDRAWN("the patient's consent is withdrawn, and the referral has none that is dated later"),
  REFUSED("the referral says that the patient's consent is refused or withdrawn"),
  EXPIRED("the patient's consent has expired");

  private final String reason;

  ConsentGap(String reason) {
    this.reason = reason;
  }

  /** For an operator and for the referrer. */
  public String reason() {
    return reason;
  }

  /** For the recipient. */
  public String notice() {
    return (this == EXPIRED
            ? "Consent expired. The patient's consent to share information with you has ended"
            : "Consent withdrawn. The patient no longer agrees to information being shared with"
                + " you")
        + ", so only the patient, the parties and the service are given. This is no new request,"
        + " and it does not change the referral's status.";
  }

  public static boolean isNotice(@Nullable String text) {
    return WITHDRAWN.notice().equals(text) || EXPIRED.notice().equals(text);
  }

  public static boolean isReason(@Nullable String text) {
    return Stream.of(values()).anyMatch(gap -> gap.reason.equals(text));
  }
}
