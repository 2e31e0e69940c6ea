package io.referralgateway.flow.intake;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.micrometer.core.instrument.MeterRegistry;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.notice.PatientNotices;
import io.referralgateway.flow.privacy.Withdrawals;
import io.referralgateway.flow.screening.Screenings;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.directory.NamedListingStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.NeedStore;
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
  private final RefusedMessages refused;
  private final DeliveryStore deliveries;
  private final ReferralUpdater updater;
  private final AuditTrail audit;
  private final MeterRegistry meters;
  private final NamedListingStore listings;
  private final Withdrawals withdrawals;
  private final Screenings screenings;
  private final NeedStore needs;
  private final PatientNotices notices;
  private final Setup setup;

  Intake(
      Database database,
      MessageStore messages,
      StepRecorder stepRecorder,
      RefusedMessages refused,
      DeliveryStore deliveries,
      ReferralUpdater updater,
      AuditTrail audit,
      MeterRegistry meters,
      NamedListingStore listings,
      Setup setup,
      Withdrawals withdrawals,
      Screenings screenings,
      NeedStore needs,
      PatientNotices notices) {
    this.setup = setup;
    this.screenings = screenings;
    this.needs = needs;
    this.notices = notices;
    this.withdrawals = withdrawals;
    this.listings = listings;
    this.audit = audit;
    this.meters = meters;
    this.deliveries = deliveries;
    this.database = database;
    this.messages = messages;
    this.stepRecorder = stepRecorder;
    this.refused = refused;
    this.updater = updater;
  }

  /**
   * Takes the message or refuses it, and gives its answer.
   *
   * @throws NotStoredException if neither could be stored
   */
  @CanIgnoreReturnValue
  public CommitResult commit(Submission submission) {
    return commit(submission, submission.incoming());
  }

  /**
   * The same for a stored message that first came at that time.
   *
   * @throws Refusal if it would undo what its sender has said since. Nothing is then stored or sent
   */
  public CommitResult commitAgain(Submission submission, Instant firstAt) {
    try {
      return commit(submission, submission.incoming().firstReceivedAt(firstAt));
    } catch (RefusedMessages.Outdated outdated) {
      throw outdated.refusal();
    }
  }

  /**
   * The referral as a commit would leave it now; empty for a resend. Nothing is stored.
   *
   * @throws Refusal if the message would be refused
   */
  public Optional<Referral> foresee(Submission submission) {
    return messages.firstAnswer(submission.incoming()).isPresent()
        ? Optional.empty()
        : Optional.of(updater.decide(submission.incoming(), submission.event(), Instant.now()));
  }

  private CommitResult commit(Submission submission, IncomingMessage incoming) {
    String outcome = "failed";
    try {
      CommitResult committed = decide(submission, incoming);
      Optional.ofNullable(committed.referral()).ifPresent(referral -> logTaken(incoming, referral));
      outcome = committed.refusal() != null ? "refused" : committed.resent() ? "resent" : "taken";
      return committed;
    } finally {
      String partner = Texts.first(incoming.partner(), "unknown");
      meters.counter("gateway.messages", "partner", partner, "outcome", outcome).increment();
    }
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

  private CommitResult decide(Submission submission, IncomingMessage incoming) {
    try {
      return database.write(
          () ->
              messages
                  .firstAnswer(incoming)
                  .map(first -> repeat(submission, first))
                  .orElseGet(() -> take(submission, incoming)));
    } catch (RefusedMessages.Outdated outdated) {
      throw outdated;
    } catch (Refusal refusal) {
      return refuse(submission, incoming, submission.withField(refusal));
    } catch (RuntimeException failure) {
      // During an outage the message is not stored as refused. It would then leave its folder or
      // queue, though the next try may succeed.
      if (Database.isOutage(failure)) {
        throw notStored(submission, failure);
      }
      LOG.error("Message {} failed:{}", incoming.id(), SafeStackTrace.trace(failure));
      return refuse(submission, incoming, NotStoredException.refusal());
    }
  }

  private static NotStoredException notStored(Submission submission, RuntimeException failure) {
    LOG.error(
        "Message {} failed: it could not be stored:{}",
        submission.incoming().id(),
        SafeStackTrace.trace(failure));
    return new NotStoredException(submission.refused(NotStoredException.refusal()), failure);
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

  private CommitResult take(Submission submission, IncomingMessage incoming) {
    Instant now = Instant.now();
    if (submission.event() instanceof ReferralEvent.AboutPatient news) {
      return amend(submission, incoming, news, now);
    }
    if (submission.event() instanceof ReferralEvent.Screened screened) {
      CommitResult result = acknowledge(submission, incoming, null, now);
      screenings.take(incoming, screened.content(), now);
      return result;
    }
    Referral referral = updater.decide(incoming, submission.event(), now);
    record(incoming, referral, now);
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
              .auditAction()
              .orElse(
                  last.kind() == Step.Kind.CHANGED
                      ? "changed the request"
                      : "set it to " + last.state().words()),
          referral.id());
      refused.supersedeCorrected(incoming, referral);
      withdrawals.afterChange(submission.actor(), referral);
    }
    messages.saveTaken(incoming, referral, submission.remarks(), answer);
    return new CommitResult(incoming.partner(), answer, referral, null, false);
  }

  private void record(IncomingMessage incoming, Referral referral, Instant now) {
    if (referral.lastStep().at().equals(now)) {
      refused.requireNotOutdated(incoming, referral);
    }
    stepRecorder.record(referral, now);
    if (referral.lastStep().kind().bringsRequest()) {
      listings.keep(referral, setup.directory());
    }
    if (referral.lastStep().at().equals(now)) {
      if (referral.lastStep().kind().bringsRequest()) {
        needs.save(referral, setup.needsOf(referral));
      }
      notices.plan(referral);
    }
  }

  /**
   * News of a patient is taken even if it concerns no referral, since its sender cannot know that.
   */
  private CommitResult amend(
      Submission submission,
      IncomingMessage incoming,
      ReferralEvent.AboutPatient news,
      Instant now) {
    List<Referral> changed = updater.amend(incoming.partner(), news, now);
    changed.forEach(referral -> record(incoming, referral, now));
    String action =
        news instanceof ReferralEvent.PatientMerged
            ? "merged its patient's record"
            : "updated its patient's details";
    changed.stream()
        .filter(referral -> referral.lastStep().at().equals(now))
        .forEach(
            referral -> {
              audit.changed(submission.actor(), action, referral.id());
              withdrawals.afterChange(submission.actor(), referral);
            });
    return acknowledge(submission, incoming, changed.stream().findFirst().orElse(null), now);
  }

  /**
   * For a message that is about no one referral. It is filed under {@code first}, if there is one.
   */
  private CommitResult acknowledge(
      Submission submission, IncomingMessage incoming, @Nullable Referral first, Instant now) {
    Answer answer = submission.acknowledged();
    submission
        .laterAnswer(null, null)
        .ifPresent(payload -> deliveries.addReply(incoming.partner(), null, payload, now));
    messages.saveTaken(incoming, first, submission.remarks(), answer);
    return new CommitResult(incoming.partner(), answer, first, null, false);
  }

  /** A refused message is judged anew when it comes again, since its cause may have been mended. */
  private CommitResult refuse(Submission submission, IncomingMessage incoming, Refusal refusal) {
    Answer answer = submission.refused(refusal);
    if (incoming.isByStaff()) {
      // The person has the form back at once, so nothing waits for an operator.
      return CommitResult.refused(submission, answer, refusal);
    }
    try {
      Answer first =
          database.write(
              () -> {
                Optional<Answer> earlier = messages.firstRefusal(incoming, refusal.text());
                if (earlier.isEmpty()
                    && incoming.firstAt() == null
                    && !refused.hasRoomFor(submission)) {
                  LOG.warn(
                      "Message {} from an unknown sender is refused, and not kept, since"
                          + " gateway.limits.unknown-messages or unknown-size is reached",
                      incoming.id());
                  if (!incoming.origin().equals(IncomingMessage.INCOMPLETE)) {
                    addReceipts(submission, null, refusal);
                  }
                  return answer;
                }
                // A mail that is too long stays in the mailbox, and is refused at each look.
                if (earlier.isEmpty() || !submission.receiptsAreFor().equals(Partner.UNLISTED)) {
                  addReceipts(submission, null, refusal);
                }
                return earlier.orElseGet(() -> keep(submission, incoming, refusal, answer));
              });
      return CommitResult.refused(submission, first, refusal);
    } catch (RuntimeException failure) {
      throw notStored(submission, failure);
    }
  }

  private Answer keep(
      Submission submission, IncomingMessage incoming, Refusal refusal, Answer answer) {
    messages.saveRefused(incoming, refusal, answer);
    refused.noteSubject(submission, refusal);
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
