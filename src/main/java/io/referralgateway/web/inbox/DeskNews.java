package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.StaffEvents;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.store.referral.DeskSearch;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.ReferralSummary;
import io.referralgateway.web.RequestChange;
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

  DeskNews(Setup setup, DisclosureGate gate) {
    this.setup = setup;
    this.gate = gate;
  }

  ReferralSummary summary(Referral referral, DisplayFormats show) {
    return ReferralSummary.of(
        referral, setup.directory().byId(referral.referrer()).orElse(null), show);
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
    if (line.unseen()) {
      Referral shown = gate.shownAt(desk, row.id()).orElseThrow();
      List<Step> since = shown.history().subList(line.seen(), gate.lastStepAt(desk, shown));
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
