package io.referralgateway.referral;

import com.google.common.collect.Streams;
import io.referralgateway.referral.content.NoteTopic;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Applies a recipient's report. Partners repeat what they have said, and only what is new is a
 * step.
 */
public final class ReportMerger {
  static final Set<State> ABOUT_A_VISIT =
      Set.of(State.SCHEDULED, State.NO_SHOW, State.VISIT_CANCELLED);

  private static final Set<State> WITHDRAWN =
      Set.of(State.CANCEL_REQUESTED, State.CANCELLED, State.ENTERED_IN_ERROR);

  private ReportMerger() {}

  /** Staff repeat nothing by habit, so all that they have typed is news. */
  public static Referral applyTyped(
      Referral referral, ReferralEvent.StatusReported report, Instant now) {
    return dated(
        referral, withNews(referral, report, report.feedback(), report.notes(), now), report);
  }

  public static Referral apply(
      Referral referral, ReferralEvent.StatusReported report, Instant now) {
    Referral known =
        report.fillerId() == null ? referral : referral.withFillerId(report.fillerId());
    return dated(
        known,
        withNews(known, report, report.feedback().newTo(known), newNotes(known, report), now),
        report);
  }

  private static Referral dated(
      Referral known, Referral next, ReferralEvent.StatusReported report) {
    return next.history().size() > known.history().size()
        ? next.writtenOn(report.writtenOn())
        : next;
  }

  private static Referral withNews(
      Referral referral,
      ReferralEvent.StatusReported report,
      Feedback feedback,
      List<String> notes,
      Instant now) {
    State state = meant(referral.state(), report);
    Visit visit = newVisit(referral, report.visit(), state);

    List<String> lines = Stream.concat(visit.lines().stream(), notes.stream()).toList();
    if (state == referral.state()) {
      boolean sameReason =
          report.reason() == null
              || report.reason().equals(referral.lastStep().reason())
              || state == State.ENTERED_IN_ERROR;
      return sameReason && lines.isEmpty() && feedback.isEmpty()
          ? referral
          : referral.reported(
              state,
              sameReason ? referral.lastStep().reason() : report.reason(),
              lines,
              feedback,
              visit,
              now);
    }
    LifeCycle.require(Party.RECIPIENT, referral.state(), state);
    // An RRI has no field for the reason of a decline, so a note that comes with the decline is
    // taken as the reason.
    boolean explains =
        report.reason() == null
            && !notes.isEmpty()
            && (state == State.DECLINED || state == State.FAILED);
    return explains
        ? referral.reported(state, String.join("\n", notes), List.of(), feedback, visit, now)
        : referral.reported(state, report.reason(), lines, feedback, visit, now);
  }

  /**
   * A Task keeps its Appointment until the referral ends, so an appointment counts as new only in
   * some states.
   */
  private static Visit newVisit(Referral referral, Visit reported, State state) {
    if (reported.held()) {
      return state == State.IN_PROGRESS && !referral.isVisitHeld() ? reported : Visit.NONE;
    }
    return ABOUT_A_VISIT.contains(state)
            && (state != referral.state() || !reported.equals(referral.visit()))
        ? reported
        : Visit.NONE;
  }

  /**
   * Words that came on another day are a new note, unless their sender is one that repeats all its
   * notes in each message.
   */
  private static List<String> newNotes(Referral referral, ReferralEvent.StatusReported report) {
    List<String> sent = report.notes();
    if (report.writtenOn().isEmpty()) {
      return NoteRepeats.newNotes(told(referral, step -> true), sent);
    }
    List<String> earlier =
        referral.history().stream()
            .flatMap(
                step -> step.notes().stream().filter(note -> !step.visit().lines().contains(note)))
            .toList();
    boolean repeatsAll = sent.size() > 1 && Collections.indexOfSubList(sent, earlier) == 0;
    return NoteRepeats.newNotes(
        told(
            referral,
            step -> step.writtenOn().isEmpty() || step.writtenOn().equals(report.writtenOn())),
        repeatsAll ? sent.subList(earlier.size(), sent.size()) : sent);
  }

  private static State meant(State present, ReferralEvent.StatusReported report) {
    State stated = report.state();
    boolean behind =
        report.coarse()
            && (stated == State.REQUESTED || stated == State.ACCEPTED)
            && !LifeCycle.allows(Party.RECIPIENT, present, stated);
    // A recipient whose guide has no "entered in error" was sent a cancellation instead, so its
    // "cancelled" confirms that.
    boolean confirms =
        present == State.ENTERED_IN_ERROR
            && (stated == State.CANCELLED || stated == State.CANCEL_REQUESTED);
    // A result has one code for all that ends without help, a cancelled order too.
    if (report.coarse() && stated == State.FAILED && WITHDRAWN.contains(present)) {
      return present == State.CANCEL_REQUESTED ? State.CANCELLED : present;
    }
    return behind || confirms ? present : stated;
  }

  /** What the referrer has been told, and what it wrote itself, which an RRI may repeat. */
  private static List<String> told(Referral referral, Predicate<Step> counts) {
    Stream<String> reported =
        referral.history().stream()
            .filter(counts)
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
    return Streams.concat(reported, own, Stream.of(NoteTopic.SUMMARY)).toList();
  }
}
