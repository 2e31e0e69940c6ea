package io.referralgateway.partner.listing;

/**
 * Being listed is no permission: only an administrator's admission makes an organisation a partner.
 */
public enum Standing {
  LISTED,
  ADMITTED,
  /** It keeps the referrals that it has, and gets no new ones. */
  SUSPENDED
}
