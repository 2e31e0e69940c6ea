package io.referralgateway.flow.delivery;

import io.referralgateway.flow.intake.Submission;

/** What a partner has reported in its answer to a delivery, such as that it declines. */
public interface PartnerAnswer {
  /** It is read anew for each try at storing it. */
  Submission read();
}
