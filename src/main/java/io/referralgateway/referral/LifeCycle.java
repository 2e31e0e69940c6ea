package io.referralgateway.referral;

import static io.referralgateway.referral.State.ACCEPTED;
import static io.referralgateway.referral.State.CANCELLED;
import static io.referralgateway.referral.State.CANCEL_REQUESTED;
import static io.referralgateway.referral.State.COMPLETED;
import static io.referralgateway.referral.State.DECLINED;
import static io.referralgateway.referral.State.ENTERED_IN_ERROR;
import static io.referralgateway.referral.State.FAILED;
import static io.referralgateway.referral.State.IN_PROGRESS;
import static io.referralgateway.referral.State.NO_SHOW;
import static io.referralgateway.referral.State.ON_HOLD;
import static io.referralgateway.referral.State.REQUESTED;
import static io.referralgateway.referral.State.SCHEDULED;
import static io.referralgateway.referral.State.VISIT_CANCELLED;

import com.google.common.collect.Sets;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.List;
import java.util.Set;

/** Who may move a referral from which state to which. */
public final class LifeCycle {
  private static final Set<State> WORKING =
      Set.of(SCHEDULED, NO_SHOW, VISIT_CANCELLED, IN_PROGRESS, ON_HOLD);
  private static final Set<State> ACTIVE = Sets.union(Set.of(REQUESTED, ACCEPTED), WORKING);
  private static final Set<State> OPEN = Sets.union(ACTIVE, Set.of(CANCEL_REQUESTED));

  private record Move(Party by, Set<State> from, Set<State> to) {}

  private static final List<Move> MOVES =
      List.of(
          new Move(Party.RECIPIENT, Set.of(REQUESTED), Set.of(ACCEPTED)),
          new Move(Party.RECIPIENT, ACTIVE, WORKING),
          // A recipient may cancel without being asked to. Refusing that would hide from the
          // referrer that no care is coming.
          new Move(Party.RECIPIENT, OPEN, Set.of(DECLINED, FAILED, COMPLETED, CANCELLED)),
          new Move(Party.REFERRER, ACTIVE, Set.of(CANCEL_REQUESTED)),
          new Move(Party.REFERRER, OPEN, Set.of(ENTERED_IN_ERROR)));

  private LifeCycle() {}

  public static boolean allows(Party by, State from, State to) {
    return MOVES.stream()
        .anyMatch(move -> move.by() == by && move.from().contains(from) && move.to().contains(to));
  }

  public static boolean isWorking(State state) {
    return WORKING.contains(state);
  }

  /** The recipient has taken it on, and has not ended it. */
  public static boolean isUnderWay(State state) {
    return state == ACCEPTED || isWorking(state);
  }

  public static boolean isFinal(State state) {
    return !OPEN.contains(state);
  }

  /** Refuses a move that is not in the table. */
  public static void require(Party by, State from, State to) {
    if (!allows(by, from, to)) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "the referral's state is \"%s\"%s, and the %s cannot move it to \"%s\""
              .formatted(
                  from.words(), isFinal(from) ? ", which is final" : "", by.words(), to.words()));
    }
  }

  public static boolean isChangeable(State state) {
    return ACTIVE.contains(state);
  }

  /** Refuses a change to a referral that has ended or is being cancelled. */
  public static void requireChangeable(State state) {
    if (!isChangeable(state)) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "the referral's state is \"%s\", so it cannot be changed; send a new referral with a new id"
              .formatted(state.words()));
    }
  }
}
