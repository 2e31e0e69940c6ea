package io.referralgateway.referral;

/**
 * One partner's referrals as its staff work them: those that it has received, or those that it has
 * sent.
 */
public record Desk(String partner, Party party) {
  public static Desk received(String partner) {
    return new Desk(partner, Party.RECIPIENT);
  }

  public static Desk sent(String partner) {
    return new Desk(partner, Party.REFERRER);
  }

  public boolean isSent() {
    return party == Party.REFERRER;
  }
}
