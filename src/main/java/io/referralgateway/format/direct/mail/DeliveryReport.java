package io.referralgateway.format.direct.mail;

import java.util.List;

/**
 * What an MDN (RFC 8098) or a DSN (RFC 3464) says of an earlier mail. Neither says that a referral
 * was accepted.
 *
 * @param said its disposition or action, in words that are safe to log
 * @param originalIds the ids by which it may name that mail, the most dependable first
 * @param recipient the address that it speaks for; empty when it does not say
 * @param detail its own words, which may quote anything
 */
public record DeliveryReport(
    boolean isMdn,
    String said,
    Outcome outcome,
    List<String> originalIds,
    String recipient,
    String detail) {

  /** What became of the mail. */
  public enum Outcome {
    /** It passed the recipient's security checks. */
    PROCESSED,
    /** It reached its final destination. */
    DISPATCHED,
    /** It did not arrive, and would not if it were sent again. */
    FAILED,
    /** A server gave up waiting, so another try may succeed. */
    EXPIRED,
    /** It is delayed, relayed or the like, which proves nothing. */
    UNDERWAY
  }

  public boolean isFailure() {
    return outcome == Outcome.FAILED || outcome == Outcome.EXPIRED;
  }

  /** Such as "an MDN that says processed". */
  public String words() {
    return (isMdn ? "an MDN" : "a DSN") + " that says " + said;
  }
}
