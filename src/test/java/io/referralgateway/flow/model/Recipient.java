package io.referralgateway.flow.model;

import io.referralgateway.referral.State;

/** A partner that gets referrals, and reports on them in its own format. */
interface Recipient {
  String id();

  boolean requiresConsent();

  boolean confirmsCancellation();

  Runnable report(ModelReferral about, State state, String note);

  /** All that it has been sent, or can read, under the case's number. */
  String seen(ModelReferral about);

  default boolean numbersItsVersions() {
    return false;
  }
}
