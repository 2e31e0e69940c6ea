package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** One step of a referral's history in plain words. */
public record TimelineEntry(
    Instant at, String title, List<String> details, List<ReferralDocuments.Document> documents) {
  public static TimelineEntry of(Step step, DisplayFormats show) {
    List<Statement> items = StatementReader.of(step.feedback());
    return new TimelineEntry(
        step.at(),
        title(step),
        Stream.of(
                Stream.of(
                    Texts.labelled("Reason: ", requireNonNullElse(step.reason(), "")),
                    Texts.labelled("Appointment: ", show.when(step.visit().start()))),
                step.notes().stream().filter(note -> !note.equals(step.visit().words())),
                StatementGroup.of(items).stream())
            .flatMap(Function.identity())
            .filter(line -> !line.isEmpty())
            .toList(),
        ReferralDocuments.in(items));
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
      case ABANDONED -> "Given up, since it could not be delivered";
      case REPORTED -> StringUtils.capitalize(step.state().words());
    };
  }
}
