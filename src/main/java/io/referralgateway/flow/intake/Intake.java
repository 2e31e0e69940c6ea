package io.referralgateway.flow.intake;

import io.micrometer.core.instrument.MeterRegistry;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.QueueTicket;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Decides what a message does and commits it, before any answer is given. */
@Component
public final class Intake {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.intake.Intake");

  private final Database database;
  private final MessageStore messages;
  private final StepRecorder stepRecorder;
  private final DeliveryQueue queue;
  private final DeliveryStore deliveries;
  private final ReferralUpdater updater;
  private final AuditTrail audit;
  private final MeterRegistry meters;

  Intake(
      Database database,
      MessageStore messages,
      StepRecorder stepRecorder,
      DeliveryQueue queue,
      DeliveryStore deliveries,
      ReferralUpdater updater,
      AuditTrail audit,
      MeterRegistry meters) {
    this.audit = audit;
    this.meters = meters;
    this.deliveries = deliveries;
    this.database = database;
    this.messages = messages;
    this.stepRecorder = stepRecorder;
    this.queue = queue;
    this.updater = updater;
  }

  /** Always gives an answer, and a positive one only for a message that is on disk. */
  public CommitResult commit(Submission submission) {
    CommitResult committed = decide(submission);
    Optional.ofNullable(committed.referral())
        .ifPresent(referral -> logTaken(submission.incoming(), referral));
    String outcome =
        !committed.stored()
            ? "failed"
            : committed.refusal() != null ? "refused" : committed.resent() ? "resent" : "taken";
    meters
        .counter(
            "gateway.messages",
            "partner",
            Texts.first(committed.partner(), "unknown"),
            "outcome",
            outcome)
        .increment();
    return committed;
  }

  private static void logTaken(IncomingMessage incoming, Referral referral) {
    LOG.info(
        "Message {} from {}: referral {} is {}",
        incoming.id(),
        incoming.partner(),
        referral.id(),
        referral.state().words());
    if (referral.recipient() == null && !LifeCycle.isFinal(referral.state())) {
      LOG.warn(
          "Referral {} from {} is held: it names no known recipient",
          referral.id(),
          incoming.partner());
    }
  }

  private CommitResult decide(Submission submission) {
    try {
      return database.write(
          () ->
              messages
                  .firstAnswer(submission.incoming())
                  .map(first -> repeat(submission, first))
                  .orElseGet(() -> take(submission)));
    } catch (Refusal refusal) {
      return refuse(submission, submission.withField(refusal));
    } catch (RuntimeException failure) {
      LOG.error("Message {} failed:{}", submission.incoming().id(), SafeStackTrace.trace(failure));
      Refusal refusal =
          new Refusal(
              Refusal.Kind.UNAVAILABLE,
              "the gateway failed to process or store the message, and has not taken it; send it"
                  + " again later");
      // During an outage the message is not stored as refused. It would then leave its folder or
      // queue, though the next try may succeed.
      return Database.isOutage(failure)
          ? CommitResult.refused(submission, submission.refused(refusal), refusal, false)
          : refuse(submission, refusal);
    }
  }

  private CommitResult repeat(Submission submission, Answer first) {
    addReceipts(submission, null, null);
    return CommitResult.resent(submission, first);
  }

  private void addReceipts(
      Submission submission, @Nullable Referral referral, @Nullable Refusal refusal) {
    deliveries.addReceipts(
        submission.receiptsAreFor(), submission.receipts(referral, refusal), Instant.now());
  }

  private CommitResult take(Submission submission) {
    IncomingMessage incoming = submission.incoming();
    Instant now = Instant.now();
    if (submission.event() instanceof ReferralEvent.PatientMerged merged) {
      return merge(submission, merged, now);
    }
    Referral referral = updater.decide(incoming, submission.event(), now);
    List<QueueTicket> tickets =
        queue.markQueued(stepRecorder.record(referral, now).stream().toList(), now);
    Answer answer = submission.taken(referral);
    submission
        .laterAnswer(referral, null)
        .ifPresent(payload -> deliveries.addReply(incoming.partner(), referral, payload, now));
    addReceipts(submission, referral, null);
    Step last = referral.lastStep();
    if (last.at().equals(now)) {
      audit.changed(
          submission.actor(),
          submission
              .deed()
              .orElse(
                  last.kind() == Step.Kind.CHANGED
                      ? "changed the request"
                      : "set it to " + last.state().words()),
          referral.id());
    }
    messages.saveTaken(incoming, referral, submission.remarks(), answer);
    return new CommitResult(incoming.partner(), answer, referral, tickets, null, true, false);
  }

  /** A merge is taken even if it concerns no referral, since its sender cannot know that. */
  private CommitResult merge(
      Submission submission, ReferralEvent.PatientMerged merged, Instant now) {
    IncomingMessage incoming = submission.incoming();
    List<Referral> changed = updater.merge(incoming.partner(), merged, now);
    List<QueueTicket> tickets =
        queue.markQueued(
            changed.stream()
                .flatMap(referral -> stepRecorder.record(referral, now).stream())
                .toList(),
            now);
    changed.forEach(
        referral ->
            audit.changed(submission.actor(), "merged its patient's record", referral.id()));
    Answer answer = submission.acknowledged();
    submission
        .laterAnswer(null, null)
        .ifPresent(payload -> deliveries.addReply(incoming.partner(), null, payload, now));
    Referral first = changed.stream().findFirst().orElse(null);
    messages.saveTaken(incoming, first, submission.remarks(), answer);
    return new CommitResult(incoming.partner(), answer, first, tickets, null, true, false);
  }

  /** A refused message is judged anew when it comes again, since its cause may have been mended. */
  private CommitResult refuse(Submission submission, Refusal refusal) {
    IncomingMessage incoming = submission.incoming();
    Answer answer = submission.refused(refusal);
    try {
      Answer first =
          database.write(
              () -> {
                Optional<Answer> earlier = messages.firstRefusal(incoming, refusal.text());
                // A mail that is too long stays in the mailbox, and is refused at each look.
                if (earlier.isEmpty() || !submission.receiptsAreFor().equals(Partner.UNLISTED)) {
                  addReceipts(submission, null, refusal);
                }
                return earlier.orElseGet(() -> keep(submission, refusal, answer));
              });
      return CommitResult.refused(submission, first, refusal, true);
    } catch (RuntimeException failure) {
      LOG.error(
          "Message {} is refused and could not be kept:{}",
          incoming.id(),
          SafeStackTrace.trace(failure));
      return CommitResult.refused(submission, answer, refusal, false);
    }
  }

  private Answer keep(Submission submission, Refusal refusal, Answer answer) {
    IncomingMessage incoming = submission.incoming();
    messages.saveRefused(incoming, refusal, answer);
    submission
        .laterAnswer(null, refusal)
        .ifPresent(
            payload -> deliveries.addReply(incoming.partner(), null, payload, Instant.now()));
    LOG.warn(
        "Message {} from {} is {}: {} {}",
        incoming.id(),
        incoming.partner().isEmpty() ? "an unknown sender" : incoming.partner(),
        refusal.kind() == Refusal.Kind.UNSTRUCTURED ? "held for a person" : "refused and kept",
        refusal.kind(),
        refusal.field());
    return answer;
  }
}
