package io.referralgateway.flow.intake;

import io.micrometer.core.instrument.MeterRegistry;
import io.referralgateway.format.direct.mail.Heading;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Faults;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.Ledger;
import io.referralgateway.store.delivery.Ticket;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.Arrival;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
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
  private final AuditTrail audit;
  private final MeterRegistry meters;

  Intake(
      Database database,
      MessageStore messages,
      Ledger ledger,
      DeliveryQueue queue,
      DeliveryStore deliveries,
      Decider decider,
      AuditTrail audit,
      MeterRegistry meters) {
    this.audit = audit;
    this.meters = meters;
    this.deliveries = deliveries;
    this.database = database;
    this.messages = messages;
    this.ledger = ledger;
    this.queue = queue;
    this.decider = decider;
  }

  /** Always gives an answer, and a positive one only for a message that is on disk. */
  public Receipt commit(Submission submission) {
    Receipt receipt = decide(submission);
    Optional.ofNullable(receipt.referral())
        .ifPresent(referral -> logTaken(submission.arrival(), referral));
    String outcome =
        !receipt.stored()
            ? "failed"
            : receipt.refusal() != null ? "refused" : receipt.resent() ? "resent" : "taken";
    meters
        .counter(
            "gateway.messages",
            "partner",
            Texts.first(receipt.partner(), "unknown"),
            "outcome",
            outcome)
        .increment();
    return receipt;
  }

  private static void logTaken(Arrival arrival, Referral referral) {
    LOG.info(
        "Message {} from {}: referral {} is {}",
        arrival.id(),
        arrival.partner(),
        referral.id(),
        referral.state().words());
    if (referral.recipient() == null && !LifeCycle.isFinal(referral.state())) {
      LOG.warn(
          "Referral {} from {} is held: it names no known recipient",
          referral.id(),
          arrival.partner());
    }
  }

  private Receipt decide(Submission submission) {
    try {
      return database.write(
          () ->
              messages
                  .firstAnswer(submission.arrival())
                  .map(first -> repeat(submission, first))
                  .orElseGet(() -> take(submission)));
    } catch (Refusal refusal) {
      return refuse(submission, submission.placed(refusal));
    } catch (RuntimeException failure) {
      LOG.error("Message {} failed:{}", submission.arrival().id(), Faults.trace(failure));
      Refusal refusal =
          new Refusal(
              Refusal.Kind.UNAVAILABLE,
              "the gateway failed to process or store the message, and has not taken it; send it"
                  + " again later");
      // Kept as refused, it would leave its folder or queue, though the next try may succeed.
      return Database.isOutage(failure)
          ? Receipt.refused(submission, submission.refused(refusal), refusal, false)
          : refuse(submission, refusal);
    }
  }

  private Receipt repeat(Submission submission, Answer first) {
    addMails(submission, null, null);
    return Receipt.resent(submission, first);
  }

  private void addMails(
      Submission submission, @Nullable Referral referral, @Nullable Refusal refusal) {
    Map<String, Bytes> byMessageId = new LinkedHashMap<>();
    submission
        .mails(referral, refusal)
        .forEach(mail -> byMessageId.put(Heading.of(mail.array()).messageId(), mail));
    deliveries.addReceipts(submission.mailsAreFor(), byMessageId, Instant.now());
  }

  private Receipt take(Submission submission) {
    Arrival arrival = submission.arrival();
    Instant now = Instant.now();
    if (submission.event() instanceof ReferralEvent.PatientMerged merged) {
      return merge(submission, merged, now);
    }
    Referral referral = decider.decide(arrival, submission.event(), now);
    List<Ticket> tickets = queue.markQueued(ledger.record(referral, now).stream().toList(), now);
    Answer answer = submission.taken(referral);
    submission
        .laterAnswer(referral, null)
        .ifPresent(payload -> deliveries.addReply(arrival.partner(), referral, payload, now));
    addMails(submission, referral, null);
    Step last = referral.lastStep();
    if (last.at().equals(now)) {
      audit.changed(
          submission.actor(),
          last.kind() == Step.Kind.CHANGED
              ? "changed the request"
              : "set it to " + last.state().words(),
          referral.id());
    }
    messages.saveTaken(arrival, referral, submission.remarks(), answer);
    return new Receipt(arrival.partner(), answer, referral, tickets, null, true, false);
  }

  /** A merge is taken even if it concerns no referral, since its sender cannot know that. */
  private Receipt merge(Submission submission, ReferralEvent.PatientMerged merged, Instant now) {
    Arrival arrival = submission.arrival();
    List<Referral> changed = decider.merge(arrival.partner(), merged, now);
    List<Ticket> tickets =
        queue.markQueued(
            changed.stream().flatMap(referral -> ledger.record(referral, now).stream()).toList(),
            now);
    changed.forEach(
        referral ->
            audit.changed(submission.actor(), "merged its patient's record", referral.id()));
    Answer answer = submission.acknowledged();
    submission
        .laterAnswer(null, null)
        .ifPresent(payload -> deliveries.addReply(arrival.partner(), null, payload, now));
    Referral first = changed.stream().findFirst().orElse(null);
    messages.saveTaken(arrival, first, submission.remarks(), answer);
    return new Receipt(arrival.partner(), answer, first, tickets, null, true, false);
  }

  /** A refused message is judged anew when it comes again, since its cause may have been mended. */
  private Receipt refuse(Submission submission, Refusal refusal) {
    Arrival arrival = submission.arrival();
    Answer answer = submission.refused(refusal);
    try {
      Answer first =
          database.write(
              () -> {
                Optional<Answer> earlier = messages.firstRefusal(arrival, refusal.text());
                // A mail that is too long stays in the mailbox, and is refused at each look.
                if (earlier.isEmpty() || !submission.mailsAreFor().equals(Partner.UNLISTED)) {
                  addMails(submission, null, refusal);
                }
                return earlier.orElseGet(() -> keep(submission, refusal, answer));
              });
      return Receipt.refused(submission, first, refusal, true);
    } catch (RuntimeException failure) {
      LOG.error(
          "Message {} is refused and could not be kept:{}", arrival.id(), Faults.trace(failure));
      return Receipt.refused(submission, answer, refusal, false);
    }
  }

  private Answer keep(Submission submission, Refusal refusal, Answer answer) {
    Arrival arrival = submission.arrival();
    messages.saveRefused(arrival, refusal, answer);
    submission
        .laterAnswer(null, refusal)
        .ifPresent(payload -> deliveries.addReply(arrival.partner(), null, payload, Instant.now()));
    LOG.warn(
        "Message {} from {} is {}: {} {}",
        arrival.id(),
        arrival.partner().isEmpty() ? "an unknown sender" : arrival.partner(),
        refusal.kind() == Refusal.Kind.UNSTRUCTURED ? "held for a person" : "refused and kept",
        refusal.kind(),
        refusal.field());
    return answer;
  }
}
