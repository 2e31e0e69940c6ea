package io.referralgateway.referral;

import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Applies a recipient's report. Partners repeat what they have said, and only what is new is a
 * step.
 */
public final class News {
  private static final Set<State> ABOUT_A_VISIT =
      Set.of(State.SCHEDULED, State.NO_SHOW, State.VISIT_CANCELLED);

  private News() {}

  public static Referral apply(
      Referral referral, ReferralEvent.StatusReported report, Instant now) {
    List<String> notes = NoteRepeats.fresh(told(referral), report.notes());
    Feedback feedback = report.feedback().newTo(referral);
    Referral known =
        report.fillerId() == null ? referral : referral.withFillerId(report.fillerId());
    State state = meant(referral.state(), report);
    // A Task repeats its Appointment to the end, so that is news only in these states.
    Visit visit =
        ABOUT_A_VISIT.contains(state)
                && (state != referral.state() || !report.visit().equals(referral.visit()))
            ? report.visit()
            : Visit.NONE;
    List<String> lines =
        Stream.concat(Stream.of(visit.words()).filter(words -> !words.isEmpty()), notes.stream())
            .toList();
    if (state == referral.state()) {
      boolean sameReason =
          report.reason() == null
              || report.reason().equals(referral.lastStep().reason())
              || state == State.ENTERED_IN_ERROR;
      return sameReason && lines.isEmpty() && feedback.isEmpty()
          ? known
          : known.reported(
              state,
              sameReason ? referral.lastStep().reason() : report.reason(),
              lines,
              feedback,
              visit,
              now);
    }
    LifeCycle.require(Party.RECIPIENT, referral.state(), state);
    // An RRI has no field for why a referral is turned down, so a note that comes with that is why.
    boolean explains =
        report.reason() == null
            && !notes.isEmpty()
            && (state == State.DECLINED || state == State.FAILED);
    return explains
        ? known.reported(state, String.join("\n", notes), List.of(), feedback, visit, now)
        : known.reported(state, report.reason(), lines, feedback, visit, now);
  }

  private static State meant(State present, ReferralEvent.StatusReported report) {
    State stated = report.state();
    boolean behind =
        report.coarse()
            && (stated == State.REQUESTED || stated == State.ACCEPTED)
            && !LifeCycle.allows(Party.RECIPIENT, present, stated);
    // A guide without "entered in error" was sent a cancellation, and answers that.
    boolean confirms =
        present == State.ENTERED_IN_ERROR
            && (stated == State.CANCELLED || stated == State.CANCEL_REQUESTED);
    return behind || confirms ? present : stated;
  }

  /** What the referrer has been told, and what it wrote itself, which an RRI may repeat. */
  private static List<String> told(Referral referral) {
    Stream<String> reported =
        referral.history().stream()
            .flatMap(
                step ->
                    Stream.of(
                            step.notes().stream(),
                            Stream.ofNullable(step.reason()),
                            Stream.ofNullable(step.reason()).flatMap(String::lines))
                        .flatMap(Function.identity()));
    Stream<String> own =
        referral.request().content().open().only(ServiceRequest.class).getNote().stream()
            .map(Annotation::getText)
            .filter(Objects::nonNull);
    return Stream.concat(reported, own).toList();
  }
}
