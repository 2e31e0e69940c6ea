package io.referralgateway.intake;

import io.referralgateway.referral.Referral;
import io.referralgateway.store.Answer;
import io.referralgateway.store.Ticket;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of a commit: the sender's answer, and the deliveries that are to be queued.
 *
 * @param referral as it now stands; null for a resend or a refusal
 */
public record Receipt(
    String partner, Answer answer, @Nullable Referral referral, List<Ticket> tickets) {
  static Receipt of(Submission submission, Answer answer) {
    return new Receipt(submission.arrival().partner(), answer, null, List.of());
  }
}
