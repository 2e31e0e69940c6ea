package io.referralgateway.flow.intake;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.MessageSubject;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.message.RefusalStore;
import io.referralgateway.store.referral.ReferralIndex;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.stereotype.Component;

/**
 * What becomes of refused messages: whether one is kept, when a correction replaces it, and whether
 * it may still be taken when an operator has it processed again. All of it runs in the intake's
 * transaction.
 */
@Component
final class RefusedMessages {
  /** A message that is processed again would undo what its sender has said since. */
  static final class Outdated extends RuntimeException {
    private Outdated(Referral referral) {
      super(referral.placerId().value(), null, false, false);
    }

    Refusal refusal() {
      return new Refusal(
          Refusal.Kind.CONFLICT,
          "its sender has since sent a later message about the referral %s, which this one would undo. Dismiss it, and if it says anything that still holds, ask the sender to send that again"
              .formatted(getMessage()));
    }
  }

  private final RefusalStore store;
  private final MessageStore messages;
  private final Settings.Limits limits;

  RefusedMessages(RefusalStore store, MessageStore messages, Setup setup) {
    this.store = store;
    this.messages = messages;
    this.limits = setup.settings().limits();
  }

  boolean hasRoomFor(Submission submission) {
    return !submission.isFromStranger() || store.haveRoomForUnknown(limits);
  }

  void noteSubject(Submission submission, Refusal refusal) {
    Optional<MessageSubject> found = refusal.subject().or(() -> subjectOf(submission));
    found.ifPresent(subject -> store.saveTerms(submission.incoming().id(), subject));

    // A message whose number is another patient's is not mended by news of that other patient.
    if (!Set.of(Refusal.Kind.ID_IN_USE, Refusal.Kind.WRONG_PATIENT, Refusal.Kind.UNTRUSTED)
        .contains(refusal.kind())) {
      found.ifPresent(subject -> store.saveSubject(submission.incoming().id(), subject));
    }
  }

  private static Optional<MessageSubject> subjectOf(Submission submission) {
    try {
      ReferralEvent event = submission.event();
      if (event instanceof ReferralEvent.Requested requested) {
        return Optional.of(
            subject(requested.placerId(), requested.request().content().patient(), false));
      } else if (event instanceof ReferralEvent.FromReferrer update) {
        return Optional.of(
            subject(
                update.placerId(),
                update.patient(),
                event instanceof ReferralEvent.CancellationAsked));
      }
      return event instanceof ReferralEvent.StatusReported report && report.placerId() != null
          ? Optional.of(subject(report.placerId(), report.patient(), false))
          : Optional.empty();
    } catch (RuntimeException unreadable) {
      return Optional.empty();
    }
  }

  private static MessageSubject subject(PlacerId id, Patient patient, boolean cancels) {
    return new MessageSubject(
        id.value(), idsOf(patient).findFirst().orElse(""), cancels, ReferralIndex.textOf(patient));
  }

  private static Stream<String> idsOf(Patient patient) {
    return patient.getIdentifier().stream().map(id -> Fhir.text(id.getValueElement()));
  }

  /** A refused cancellation stands until the referral is cancelled. */
  private static boolean isCorrectedBy(MessageSubject subject, Referral referral) {
    return (!subject.cancels() || referral.hasStep(Step.Kind.CANCELLATION_ASKED))
        && (subject.patientId().isEmpty()
            || idsOf(referral.request().content().patient()).anyMatch(subject.patientId()::equals));
  }

  /**
   * Takes off the list what the sender of this message had sent in vain about the same referral.
   * One that is processed again corrects only those that came before it.
   */
  void supersedeCorrected(IncomingMessage taken, Referral referral) {
    store.about(referral.placerId().value()).stream()
        .filter(refused -> !refused.at().isAfter(requireNonNullElse(taken.firstAt(), taken.at())))
        .filter(
            refused ->
                refused.partner().equals(taken.partner())
                    || (refused.partner().isEmpty() && !refused.subject().patientId().isEmpty()))
        .filter(refused -> isCorrectedBy(refused.subject(), referral))
        .forEach(
            refused -> {
              messages.supersede(refused.id(), "");
              messages.markAsAbout(refused.id(), referral);
            });
  }

  /** The referral has the step that the message would add. */
  void requireNotOutdated(IncomingMessage incoming, Referral referral) {
    Instant first = incoming.firstAt();
    if (first == null) {
      return;
    }
    // A cancellation that overtook its referral can have meant no other.
    Set<Step.Kind> sendersOwn =
        referral.lastStep().kind() == Step.Kind.REPORTED
            ? Set.of(Step.Kind.REPORTED)
            : referral.hasStep(Step.Kind.CANCELLATION_ASKED)
                ? Set.of(Step.Kind.CHANGED, Step.Kind.CANCELLATION_ASKED)
                : Set.of(Step.Kind.REQUESTED, Step.Kind.CHANGED);
    if (store.hasStepSentAfter(referral.id(), sendersOwn, first)) {
      throw new Outdated(referral);
    }
  }
}
