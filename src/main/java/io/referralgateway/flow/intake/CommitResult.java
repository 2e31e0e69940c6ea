package io.referralgateway.flow.intake;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.delivery.QueueTicket;
import io.referralgateway.store.message.Answer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of a commit: the sender's answer, and the deliveries that are to be queued.
 *
 * @param referral as it now stands; null for a resend or a refusal
 * @param stored the message is on disk, taken or refused
 */
public record CommitResult(
    String partner,
    Answer answer,
    @Nullable Referral referral,
    List<QueueTicket> tickets,
    @Nullable Refusal refusal,
    boolean stored,
    boolean resent) {
  static CommitResult resent(Submission submission, Answer first) {
    return new CommitResult(
        submission.incoming().partner(), first, null, List.of(), null, true, true);
  }

  static CommitResult refused(
      Submission submission, Answer answer, Refusal refusal, boolean stored) {
    return new CommitResult(
        submission.incoming().partner(), answer, null, List.of(), refusal, stored, false);
  }
}
