package io.referralgateway.referral;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Observation;

/** How far a referral has come, in the terms by which lists, reminders and reports count it. */
public final class Progress {
  private Progress() {}

  public static Optional<Instant> closedAt(Referral referral) {
    return referral.history().stream()
        .filter(step -> LifeCycle.isFinal(step.state()))
        .map(Step::at)
        .findFirst();
  }

  /**
   * Since when the referrer has waited for news of a referral that is under way. While there is an
   * appointment, the wait starts with that.
   */
  public static Optional<Instant> quietSince(Referral referral) {
    if (!LifeCycle.isUnderWay(referral.state())) {
      return Optional.empty();
    }
    return Stream.concat(
            referral.history().stream()
                .filter(step -> step.kind() == Step.Kind.REPORTED)
                .map(Step::at),
            Stream.of(referral.visit().start())
                .filter(start -> referral.state() == State.SCHEDULED && !start.isEmpty())
                .map(start -> new DateTimeType(start).getValue().toInstant()))
        .max(Comparator.naturalOrder());
  }

  /**
   * The words of a closed referral's last coded outcome. Free text is left out, since it may be
   * about the patient.
   */
  public static String outcome(Referral referral) {
    if (!LifeCycle.isFinal(referral.state())) {
      return "";
    }
    return outcomes(referral)
        .flatMap(
            outcome ->
                outcome.getValue() instanceof CodeableConcept value
                    ? value.getCoding().stream().limit(1)
                    : Stream.empty())
        .map(coding -> Fhir.words(new CodeableConcept(coding)))
        .reduce("", (earlier, later) -> later);
  }

  /** The last outcome, coded or not, for the parties themselves. */
  public static String outcomeInWords(Referral referral) {
    return outcomes(referral)
        .map(outcome -> ValueWords.PLAIN.of(outcome.getValue()))
        .reduce("", (earlier, later) -> later);
  }

  /** The last outcome as a concept. */
  public static Optional<CodeableConcept> lastOutcome(Referral referral) {
    return outcomes(referral)
        .reduce((earlier, later) -> later)
        .map(
            outcome ->
                outcome.getValue() instanceof CodeableConcept value
                    ? value
                    : new CodeableConcept().setText(ValueWords.PLAIN.of(outcome.getValue())));
  }

  private static Stream<Observation> outcomes(Referral referral) {
    return Feedback.asNowKnown(referral).values().stream()
        .flatMap(List::stream)
        .filter(Feedback::isOutcome)
        .map(Observation.class::cast)
        .filter(outcome -> outcome.getStatus() != Observation.ObservationStatus.ENTEREDINERROR);
  }
}
