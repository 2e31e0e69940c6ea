package io.referralgateway.flow.model;

import io.referralgateway.referral.State;

/**
 * A partner that refers, in its own format. A message is a Runnable, which returns once the gateway
 * has judged it.
 */
interface Referrer {
  String id();

  /** The request as it now stands, or a change to it, for that patient. */
  Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient);

  Runnable cancellation(ModelReferral about, String reason);

  /** All that it has been sent under the case's number. */
  String seen(ModelReferral about);

  /** The state of which it was last told; requested where of none. */
  State told(ModelReferral about);

  /** Whether its messages say which is the newer, so that one which comes late is known. */
  default boolean numbersItsVersions() {
    return false;
  }
}
