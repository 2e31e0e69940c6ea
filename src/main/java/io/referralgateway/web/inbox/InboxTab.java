package io.referralgateway.web.inbox;

import com.google.common.collect.ImmutableSet;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.State;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** The parts of the inbox, by what is left to do. */
public enum InboxTab {
  NEW("To answer", state -> state == State.REQUESTED || state == State.CANCEL_REQUESTED),
  OPEN("Under way", state -> state == State.ACCEPTED || LifeCycle.isWorking(state)),
  CLOSED("Closed", LifeCycle::isFinal),
  ALL("All", state -> true);

  private final String label;
  private final ImmutableSet<State> states;

  InboxTab(String label, Predicate<State> holds) {
    this.label = label;
    this.states =
        Arrays.stream(State.values()).filter(holds).collect(ImmutableSet.toImmutableSet());
  }

  static Optional<InboxTab> named(String key) {
    return Arrays.stream(values()).filter(tab -> tab.key().equals(key)).findFirst();
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String label() {
    return label;
  }

  public int count(Map<State, Integer> counts) {
    return states.stream().mapToInt(state -> counts.getOrDefault(state, 0)).sum();
  }

  Set<State> states() {
    return states;
  }
}
