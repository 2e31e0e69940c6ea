package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.need.NeedOutcome;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Resource;

/** One step of a referral's history in plain words. */
public record TimelineEntry(
    Instant at, String title, List<String> details, List<ReferralDocuments.Document> documents) {
  /** The entry of each step, by its number. What has since been withdrawn is shown so. */
  public static IntFunction<TimelineEntry> ofEach(Referral referral, DisplayFormats show) {
    Map<Integer, List<Resource>> known = new HashMap<>();
    Feedback.asNowKnown(referral).forEach((step, items) -> known.put(step.number(), items));
    return number ->
        of(
            referral,
            referral.history().get(number - 1),
            StatementReader.of(known.getOrDefault(number, List.of())),
            show);
  }

  private static TimelineEntry of(Step step, List<Statement> items, DisplayFormats show) {
    return new TimelineEntry(
        step.at(),
        title(step),
        Stream.of(
                Stream.of(
                    Texts.labelled(
                        "Reason: ",
                        step.kind().isFromPatient() ? "" : requireNonNullElse(step.reason(), "")),
                    Texts.labelled("Appointment: ", show.when(step.visit().start()))),
                step.notes().stream().filter(note -> !note.equals(step.visit().words())),
                StatementGroup.of(
                    items.stream()
                        .filter(
                            item ->
                                !PatientAnswer.is(item.source())
                                    && NeedOutcome.of(item.source()).isEmpty())
                        .toList())
                    .stream())
            .flatMap(Function.identity())
            .filter(line -> !line.isEmpty())
            .map(show::inLocalTime)
            .toList(),
        ReferralDocuments.in(items));
  }

  /** A report that leaves the state as it was is named for what it brings. */
  private static TimelineEntry of(
      Referral referral, Step step, List<Statement> items, DisplayFormats show) {
    TimelineEntry entry = of(step, items, show);
    boolean isNote =
        step.kind() == Step.Kind.REPORTED
            && step.visit().equals(Visit.NONE)
            && referral.history().get(step.number() - 2).state() == step.state();
    return isNote
        ? new TimelineEntry(
            entry.at,
            step.feedback().isEmpty() ? "Note from the recipient" : "Report from the recipient",
            entry.details,
            entry.documents)
        : entry;
  }

  public static TimelineEntry of(Step step, RequestChange change) {
    return new TimelineEntry(
        step.at(),
        change.isOnlyANote() ? "Note from the referrer" : title(step),
        change.details(),
        List.of());
  }

  private static String title(Step step) {
    return switch (step.kind()) {
      case REQUESTED -> "Referral made";
      case ROUTED -> "Recipient chosen";
      case CHANGED -> "Changed by the referrer";
      case CANCELLATION_ASKED ->
          step.state() == State.ENTERED_IN_ERROR
              ? "Withdrawn by the referrer as a mistake"
              : "The referrer asked to cancel";
      case CANCELLATION_SETTLED -> "Cancelled";
      case CONSENT_WITHDRAWN -> "Consent withdrawn";
      case PATIENT_ANSWERED -> "Word from the patient";
      case ABANDONED -> "Given up, since it could not be delivered";
      case REPORTED -> StringUtils.capitalize(step.state().words());
    };
  }
}
