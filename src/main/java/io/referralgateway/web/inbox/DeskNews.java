package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.Addressing;
import io.referralgateway.channel.inbox.StaffEvents;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.referral.DeskSearch;
import io.referralgateway.store.referral.DuplicateSearch;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.ReferralSummary;
import io.referralgateway.web.RequestChange;
import io.referralgateway.web.TypedForm;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.springframework.stereotype.Component;

/** Works out what the other side has said or changed, from what the gate shows a desk. */
@Component
final class DeskNews {
  /** A page compares no more requests than this. */
  private static final int MOST_CHANGES = 20;

  private final Setup setup;
  private final DisclosureGate gate;
  private final DuplicateSearch duplicates;

  DeskNews(Setup setup, DisclosureGate gate, DuplicateSearch duplicates) {
    this.duplicates = duplicates;
    this.setup = setup;
    this.gate = gate;
  }

  ReferralSummary summary(Referral referral, DisplayFormats show) {
    return ReferralSummary.of(
        referral, setup.directory().byId(referral.referrer()).orElse(null), show);
  }

  /**
   * What the next recipient would get of a referral. Empty, with a fault in the form, where the
   * gate would hold it.
   */
  Optional<OnwardPreview> preview(
      Staff staff, Referral first, Addressing addressing, Request request, TypedForm form) {
    Partner recipient = addressing.offer().recipient();
    try {
      Referral given =
          gate.preview(
              Referral.open(
                  first.id(),
                  staff.partner().id(),
                  recipient.id(),
                  addressing.number(),
                  request,
                  Instant.now()));
      String digest =
          Digest.of(
              first.request().content().json(),
              addressing.offer().key(),
              String.valueOf(addressing.consented()),
              form.value("text"),
              recipient.receiving().toString());
      return Optional.of(
          OnwardPreview.of(
              recipient, summary(first, staff.show()), summary(given, staff.show()), digest));
    } catch (Refusal held) {
      form.refuse(
          "offer", recipient.name() + " cannot have this referral, since " + held.text() + ".");
      return Optional.empty();
    }
  }

  /** The changes that have come to the desk after a step, by their steps. */
  NavigableMap<Integer, RequestChange> changes(
      Desk desk, Referral shown, int after, DisplayFormats show) {
    List<Integer> steps = gate.requestStepsAt(desk, shown);
    Map<Integer, Optional<ReferralSummary>> read = new HashMap<>();
    Function<Integer, Optional<ReferralSummary>> at =
        step ->
            read.computeIfAbsent(
                step, unused -> gate.earlierAt(desk, shown, step).map(then -> summary(then, show)));
    NavigableMap<Integer, RequestChange> changes = new TreeMap<>();
    for (int i = Math.max(1, steps.size() - MOST_CHANGES); i < steps.size(); i++) {
      int step = steps.get(i);
      if (step > after && shown.history().get(step - 1).kind() == Step.Kind.CHANGED) {
        changes.put(
            step,
            at.apply(steps.get(i - 1))
                .flatMap(before -> at.apply(step).map(now -> RequestChange.between(before, now)))
                .orElseGet(() -> RequestChange.unknown(summary(shown, show))));
      }
    }
    return changes;
  }

  /** A recipient's other open referrals for the same person and need. */
  List<DuplicateSearch.Found> duplicatesOf(Desk desk, String id, State state) {
    return desk.isSent() || LifeCycle.isFinal(state) ? List.of() : duplicates.ofReceived(id);
  }

  List<Attention> of(Desk desk, DeskSearch.Line line, DisplayFormats show) {
    ReferralSearch.Row row = line.row();
    Set<Attention> flags = EnumSet.noneOf(Attention.class);
    BiConsumer<Attention, Boolean> flag =
        (attention, holds) -> {
          if (holds) {
            flags.add(attention);
          }
        };
    flag.accept(Attention.UNDELIVERED, line.undelivered());
    flag.accept(Attention.NOT_PASSED_ON, line.notPassedOn());
    flag.accept(Attention.URGENT, row.urgent() && !LifeCycle.isFinal(row.state()));
    flag.accept(Attention.OVERDUE, show.isOverdue(row));
    flag.accept(
        Attention.NEW, !desk.isSent() && line.seen() == 0 && row.state() == State.REQUESTED);
    flag.accept(Attention.CANCELLED, !desk.isSent() && row.state() == State.CANCEL_REQUESTED);
    flag.accept(
        Attention.DUPLICATE,
        duplicatesOf(desk, row.id(), row.state()).stream()
            .anyMatch(other -> other.madeAt().isBefore(row.createdAt())));
    if (line.unseen()) {
      Referral shown = gate.shownAt(desk, row.id()).orElseThrow();
      List<Step> since = shown.history().subList(line.seen(), gate.lastStepAt(desk, shown));
      flag.accept(
          Attention.PATIENT_ANSWERED,
          since.stream().anyMatch(step -> step.kind() == Step.Kind.PATIENT_ANSWERED));
      if (desk.isSent()) {
        boolean asked =
            since.stream().flatMap(step -> step.notes().stream()).anyMatch(StaffEvents::isQuestion);
        flags.add(asked ? Attention.ASKED : Attention.NEWS);
      } else {
        flag.accept(
            Attention.CANCELLED,
            since.stream().anyMatch(step -> step.kind() == Step.Kind.CANCELLATION_ASKED));
        flag.accept(
            Attention.CONSENT_WITHDRAWN,
            since.stream().anyMatch(step -> step.kind() == Step.Kind.CONSENT_WITHDRAWN));
        for (RequestChange change : changes(desk, shown, line.seen(), show).values()) {
          boolean asked = change.notes().stream().anyMatch(StaffEvents::isQuestion);
          flag.accept(Attention.DIED, change.death());
          flag.accept(Attention.ASKED, asked);
          flag.accept(Attention.CHANGED, !(asked && change.isOnlyANote()));
        }
      }
    }
    return List.copyOf(flags);
  }
}
