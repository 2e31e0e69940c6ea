package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.datatype.Outcome;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.State;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a recipient's staff can tell the referrer. */
public enum StaffAction {
  ACCEPT(State.ACCEPTED, "Accept", "You have accepted this referral.", ""),
  CANCEL(State.CANCELLED, "Confirm the cancellation", "The referral is cancelled.", ""),
  NOTE(null, "Send a note or a question", "Your note is recorded.", "sent a note"),
  CONTACT(
      null,
      "Record an attempt at contact",
      "The attempt is recorded.",
      "recorded an attempt at contact"),
  SCHEDULE(State.SCHEDULED, "Schedule an appointment", "The appointment is recorded.", ""),
  NO_SHOW(State.NO_SHOW, "Record a no-show", "The no-show is recorded.", ""),
  VISIT(State.IN_PROGRESS, "Record a visit", "The visit is recorded.", "recorded a visit"),
  MEASURES(
      null, "Record the programme's measures", "The measures are recorded.", "recorded measures"),
  NEED(
      null,
      "Record what came of one need",
      "The outcome of that need is recorded.",
      "recorded the outcome of a need"),
  COMPLETE(State.COMPLETED, "Complete", "You have completed this referral.", ""),
  END(State.FAILED, "End it without help", "You have ended this referral.", ""),
  DECLINE(State.DECLINED, "Decline", "You have declined this referral.", ""),
  CORRECT(
      null,
      "Correct or withdraw what was recorded",
      "The correction is recorded.",
      "corrected what was recorded");

  private final @Nullable State state;
  private final String label;
  private final String done;
  private final String auditAction;

  StaffAction(@Nullable State state, String label, String done, String auditAction) {
    this.state = state;
    this.label = label;
    this.done = done;
    this.auditAction = auditAction;
  }

  static Optional<StaffAction> named(String key) {
    return Arrays.stream(values()).filter(staffAction -> staffAction.key().equals(key)).findFirst();
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public String label() {
    return label;
  }

  /** The label of its text. */
  public String prompt() {
    return switch (this) {
      case NOTE -> "Your note";
      case COMPLETE -> "What was done, and what came of it?";
      case END -> "Why does it end?";
      case DECLINE -> "Why can you not take it?";
      case ACCEPT, CANCEL, CONTACT, SCHEDULE, NO_SHOW, VISIT, MEASURES, NEED, CORRECT ->
          "A note, if you wish";
    };
  }

  /** Those that its form offers. */
  List<Outcome> outcomes(CodeTables tables) {
    return this == NEED
        ? Outcome.all(tables)
        : state == null ? List.of() : Outcome.endingIn(state, tables);
  }

  public boolean closes() {
    return state != null && LifeCycle.isFinal(state);
  }

  /** Null where the state stays as it is. */
  @Nullable State state() {
    return state;
  }

  String done() {
    return done + " The referrer will be told.";
  }

  String auditAction() {
    return auditAction;
  }

  boolean isOfferedIn(State now) {
    return switch (this) {
      case NOTE -> !LifeCycle.isFinal(now);
      case CONTACT, NEED -> LifeCycle.isChangeable(now);
      case VISIT, MEASURES -> LifeCycle.isUnderWay(now);
      case NO_SHOW -> now == State.SCHEDULED;
      case CORRECT -> true;
      case CANCEL -> now == State.CANCEL_REQUESTED;
      case ACCEPT, SCHEDULE, COMPLETE, END, DECLINE ->
          LifeCycle.allows(Party.RECIPIENT, now, requireNonNull(state));
    };
  }

  /** What changes no state is taken even if a colleague has closed the referral meanwhile. */
  boolean isTakenIn(State now) {
    return state == null || isOfferedIn(now);
  }
}
