package io.referralgateway.web.inbox;

import com.google.common.collect.ImmutableSet;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.State;
import io.referralgateway.web.SearchForm;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** The parts of a desk's list, by what is left to do. */
public enum InboxTab {
  ATTENTION("Needs attention", state -> true),
  MINE("Mine", state -> !LifeCycle.isFinal(state)),
  NEW("To answer", state -> state == State.REQUESTED || state == State.CANCEL_REQUESTED),
  OPEN("Under way", LifeCycle::isUnderWay),
  CLOSED("Closed", LifeCycle::isFinal),
  ALL("All", state -> true);

  private final String label;
  private final ImmutableSet<State> states;

  InboxTab(String label, Predicate<State> holds) {
    this.label = label;
    this.states =
        Arrays.stream(State.values()).filter(holds).collect(ImmutableSet.toImmutableSet());
  }

  /** A search covers every tab, unless it names one. */
  static InboxTab of(SearchForm search) {
    boolean searches = !search.value("q").isEmpty();
    return Arrays.stream(values())
        .filter(tab -> tab.key().equals(search.value("tray")) && !(searches && tab == ATTENTION))
        .findFirst()
        .orElse(searches ? ALL : ATTENTION);
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String label(Desk desk) {
    return this == NEW && desk.isSent() ? "Not answered" : label;
  }

  int count(Map<State, Integer> counts) {
    return states.stream().mapToInt(state -> counts.getOrDefault(state, 0)).sum();
  }

  Set<State> states() {
    return states;
  }
}
