package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.privacy.ConsentGap;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.RequestChange;
import io.referralgateway.web.TimelineEntry;
import io.referralgateway.web.TypedForm;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * A referral's history as one desk sees it.
 *
 * @param formerNotes the referrer's notes that a change has dropped
 */
public record DeskHistory(List<Entry> entries, List<String> formerNotes) {
  /**
   * One step.
   *
   * @param by the colleague who did it, if one did
   * @param unseen the other side has done this since the desk last looked
   * @param delivery how the desk's own step has fared; empty for any other
   */
  public record Entry(
      Step of,
      TimelineEntry step,
      String by,
      boolean unseen,
      String delivery,
      boolean undelivered) {}

  static DeskHistory of(
      Desk desk,
      Referral shown,
      int seen,
      Map<Integer, RequestChange> changes,
      List<Delivery> deliveries,
      Map<Integer, String> colleagues,
      boolean paused,
      DisplayFormats show) {
    IntFunction<TimelineEntry> timeline = TimelineEntry.ofEach(shown, show);
    String other =
        show.partner(desk.isSent() ? requireNonNullElse(shown.recipient(), "") : shown.referrer());
    List<Entry> entries = new ArrayList<>();
    for (Step step : shown.history()) {
      Optional<Delivery> carrier =
          deliveries.stream()
              .filter(each -> each.kind() == Delivery.Kind.CONTENT && each.step() == step.number())
              .reduce((earlier, later) -> later);
      Optional<Delivery> outgoing =
          carrier.filter(
              each -> each.party() != desk.party() && step.kind() != Step.Kind.PATIENT_ANSWERED);
      RequestChange change = changes.get(step.number());
      boolean held =
          !desk.isSent()
              && step.kind() == Step.Kind.CHANGED
              && carrier.filter(each -> each.status() == Delivery.Status.DELIVERED).isEmpty();
      if (step.kind() != Step.Kind.ROUTED && !held) {
        entries.add(
            new Entry(
                step,
                change == null ? timeline.apply(step.number()) : TimelineEntry.of(step, change),
                colleagues.getOrDefault(step.number(), ""),
                step.number() > seen && isFromTheOtherSide(desk, step),
                outgoing.map(each -> standing(each, other, paused, deliveries)).orElse(""),
                outgoing
                    .filter(
                        each ->
                            each.status() == Delivery.Status.HELD
                                || each.status() == Delivery.Status.DISMISSED)
                    .isPresent()));
      }
    }
    return new DeskHistory(
        entries,
        changes.values().stream()
            .flatMap(change -> change.formerNotes().stream())
            .distinct()
            .toList());
  }

  public List<Entry> unseen() {
    return entries.stream().filter(Entry::unseen).toList();
  }

  /** What has happened since a form's page was shown. */
  public List<Entry> since(TypedForm form) {
    return DeskVersion.sentWith(form).stream()
        .flatMap(seen -> entries.stream().filter(entry -> seen.lacks(entry.of())))
        .toList();
  }

  public List<Entry> undelivered() {
    return entries.stream().filter(Entry::undelivered).toList();
  }

  private static boolean isFromTheOtherSide(Desk desk, Step step) {
    return switch (step.kind()) {
      case REQUESTED, ROUTED -> false;
      case CONSENT_WITHDRAWN -> !desk.isSent();
      case PATIENT_ANSWERED -> true;
      case CHANGED, CANCELLATION_ASKED -> !desk.isSent();
      case REPORTED, CANCELLATION_SETTLED, ABANDONED -> desk.isSent();
    };
  }

  /** The cause is for the operator, since it may quote the other side's systems. */
  private static String standing(
      Delivery delivery, String other, boolean paused, List<Delivery> all) {
    return switch (delivery.status()) {
      case DELIVERED -> "Delivered to " + other + ".";
      case PENDING, UNKNOWN -> waiting(delivery, other, paused, all);
      case HELD ->
          ConsentGap.isReason(delivery.reason())
              ? "This does not go to " + other + " until the patient gives a new consent."
              : "This was refused, or could not be delivered to "
                  + other
                  + ". It waits for whoever runs the gateway. If it cannot wait, call "
                  + other
                  + ".";
      case DISMISSED -> "This never reached " + other + ". Tell them in another way.";
      case SUPERSEDED -> "";
    };
  }

  private static String waiting(
      Delivery delivery, String other, boolean paused, List<Delivery> all) {
    List<Delivery> ahead =
        all.stream()
            .filter(
                each ->
                    each.kind() == delivery.kind()
                        && each.party() == delivery.party()
                        && each.step() < delivery.step())
            .toList();
    if (delivery.tries() == 0
        && ahead.stream().anyMatch(each -> each.status() == Delivery.Status.HELD)) {
      return "This has not been sent to "
          + other
          + ". It waits behind an earlier message that could not be delivered.";
    }
    if (paused) {
      return "This waits, since whoever runs the gateway has paused sending to " + other + ".";
    }
    boolean failing =
        Stream.concat(ahead.stream(), Stream.of(delivery))
            .anyMatch(
                each ->
                    each.reason() != null
                        && (each.status() == Delivery.Status.PENDING
                            || each.status() == Delivery.Status.UNKNOWN));
    return failing
        ? "This has not reached " + other + " yet. The gateway keeps trying."
        : "On its way to " + other + ".";
  }
}
