package io.referralgateway.flow.intake;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of a commit, which has taken or refused the message for good.
 *
 * @param referral as it now stands; null for a resend or a refusal
 */
public record CommitResult(
    String partner,
    Answer answer,
    @Nullable Referral referral,
    @Nullable Refusal refusal,
    boolean resent) {
  static CommitResult resent(Submission submission, Answer first) {
    return new CommitResult(submission.incoming().partner(), first, null, null, true);
  }

  static CommitResult refused(Submission submission, Answer answer, Refusal refusal) {
    return new CommitResult(submission.incoming().partner(), answer, null, refusal, false);
  }
}
