package io.referralgateway.intake;

import io.referralgateway.store.Answer;
import io.referralgateway.store.Ticket;
import java.util.List;

/** The outcome of a commit: the sender's answer, and the deliveries that are to be queued. */
public record Receipt(Answer answer, List<Ticket> tickets) {
  static Receipt of(Answer answer) {
    return new Receipt(answer, List.of());
  }
}
