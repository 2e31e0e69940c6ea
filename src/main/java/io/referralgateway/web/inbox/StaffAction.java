package io.referralgateway.web.inbox;

import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.State;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** What staff can do with a referral. */
enum StaffAction {
  ACCEPT(State.ACCEPTED, "You have accepted this referral."),
  SCHEDULE(State.SCHEDULED, "The appointment is recorded."),
  NO_SHOW(State.NO_SHOW, "The no-show is recorded."),
  COMPLETE(State.COMPLETED, "You have completed this referral."),
  DECLINE(State.DECLINED, "You have declined this referral."),
  CANCEL(State.CANCELLED, "The referral is cancelled.");

  private final State state;
  private final String done;

  StaffAction(State state, String done) {
    this.state = state;
    this.done = done;
  }

  static Optional<StaffAction> named(String key) {
    return Arrays.stream(values()).filter(staffAction -> staffAction.key().equals(key)).findFirst();
  }

  String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  State state() {
    return state;
  }

  String done() {
    return done + " The referrer will be told.";
  }

  boolean isOfferedIn(State now) {
    return LifeCycle.allows(Party.RECIPIENT, now, state)
        && (this != NO_SHOW || now == State.SCHEDULED)
        && (this != CANCEL || now == State.CANCEL_REQUESTED);
  }
}
