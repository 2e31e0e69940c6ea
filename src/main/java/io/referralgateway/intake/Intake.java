package io.referralgateway.intake;

import io.referralgateway.referral.Faults;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Refusal;
import io.referralgateway.store.Answer;
import io.referralgateway.store.Arrival;
import io.referralgateway.store.Database;
import io.referralgateway.store.DeliveryQueue;
import io.referralgateway.store.DeliveryStore;
import io.referralgateway.store.Ledger;
import io.referralgateway.store.MessageStore;
import io.referralgateway.store.Ticket;
import java.time.Instant;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Decides what a message does and commits it, before any answer is given. */
@Component
public final class Intake {
  private static final Logger LOG = LoggerFactory.getLogger(Intake.class);

  private final Database database;
  private final MessageStore messages;
  private final Ledger ledger;
  private final DeliveryQueue queue;
  private final DeliveryStore deliveries;
  private final Decider decider;

  Intake(
      Database database,
      MessageStore messages,
      Ledger ledger,
      DeliveryQueue queue,
      DeliveryStore deliveries,
      Decider decider) {
    this.deliveries = deliveries;
    this.database = database;
    this.messages = messages;
    this.ledger = ledger;
    this.queue = queue;
    this.decider = decider;
  }

  /** Always gives an answer, and a positive one only for a message that is on disk. */
  public Receipt commit(Submission submission) {
    try {
      return database.write(
          () ->
              messages
                  .firstAnswer(submission.arrival())
                  .map(first -> Receipt.resent(submission, first))
                  .orElseGet(() -> take(submission)));
    } catch (Refusal refusal) {
      return refuse(submission, submission.placed(refusal));
    } catch (RuntimeException failure) {
      LOG.error("Message {} failed:{}", submission.arrival().id(), Faults.trace(failure));
      return refuse(
          submission,
          new Refusal(
              Refusal.Kind.UNAVAILABLE,
              "the gateway failed to process or store the message, and has not taken it; send it"
                  + " again later"));
    }
  }

  private Receipt take(Submission submission) {
    Arrival arrival = submission.arrival();
    Instant now = Instant.now();
    Referral referral = decider.decide(arrival, submission.event(), now);
    List<Ticket> tickets = ledger.record(referral, now).stream().toList();
    queue.markQueued(tickets, now);
    Answer answer = submission.taken(referral);
    submission
        .laterAnswer(referral, null)
        .ifPresent(payload -> deliveries.addReply(arrival.partner(), referral, payload, now));
    messages.saveTaken(arrival, referral, submission.remarks(), answer);
    LOG.info(
        "Message {} from {}: referral {} is {}",
        arrival.id(),
        arrival.partner(),
        referral.id(),
        referral.state().words());
    if (referral.recipient() == null && !LifeCycle.isFinal(referral.state())) {
      LOG.warn(
          "Referral {} is held: it names no known recipient, and {} has no default-recipient",
          referral.id(),
          arrival.partner());
    }
    return new Receipt(arrival.partner(), answer, referral, tickets, null, true);
  }

  /** A refused message is judged anew when it comes again, since its cause may have been mended. */
  private Receipt refuse(Submission submission, Refusal refusal) {
    Arrival arrival = submission.arrival();
    Answer answer = submission.refused(refusal);
    try {
      return Receipt.refused(
          submission,
          database.write(
              () ->
                  messages
                      .firstRefusal(arrival, refusal.text())
                      .orElseGet(
                          () -> {
                            messages.saveRefused(arrival, refusal.text(), answer);
                            submission
                                .laterAnswer(null, refusal)
                                .ifPresent(
                                    payload ->
                                        deliveries.addReply(
                                            arrival.partner(), null, payload, Instant.now()));
                            LOG.warn(
                                "Message {} from {} is refused and kept: {} {}",
                                arrival.id(),
                                arrival.partner().isEmpty()
                                    ? "an unknown sender"
                                    : arrival.partner(),
                                refusal.kind(),
                                refusal.field());
                            return answer;
                          })),
          refusal,
          true);
    } catch (RuntimeException failure) {
      LOG.error(
          "Message {} is refused and could not be kept:{}", arrival.id(), Faults.trace(failure));
      return Receipt.refused(submission, answer, refusal, false);
    }
  }
}
