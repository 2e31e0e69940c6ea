package io.referralgateway.flow.delivery;

import com.google.common.base.Stopwatch;
import com.google.common.base.Ticker;
import com.google.common.util.concurrent.Uninterruptibles;
import io.referralgateway.partner.Partner;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;

/** The tries that this node has in hand for one lane of a partner, and their turns to send. */
public final class Lane {
  /** So many more are written while a partner that answers quickly has as many as it takes. */
  private static final int WRITTEN_AHEAD = 15;

  private static final Duration QUICK_ANSWER = Duration.ofMillis(100);
  private static final Duration LONGEST_WAIT_FOR_TURN = Duration.ofSeconds(2);

  /**
   * A refused connection fails at once, so a large backlog would take the processor and the
   * database from every other partner if its tries were not spaced.
   */
  private static final int FAILURES_BEFORE_SPACING = 20;

  /** One delivery's place in the lane, from before its claim until its outcome is recorded. */
  public final class Place {
    private final String deliveryId;
    private final CountDownLatch turn = new CountDownLatch(1);
    private final Stopwatch sending = Stopwatch.createUnstarted(clock);

    private Place(String deliveryId) {
      this.deliveryId = deliveryId;
    }

    String deliveryId() {
      return deliveryId;
    }

    /** False if the partner is taking long over those before it. */
    boolean awaitTurn() {
      boolean granted = Uninterruptibles.awaitUninterruptibly(turn, LONGEST_WAIT_FOR_TURN);
      if (granted) {
        sending.start();
      } else {
        leaveLine(this, () -> quick = false);
      }
      return granted;
    }

    void sent() {
      leaveLine(
          this,
          () -> {
            failures = 0;
            quick = sending.elapsed().compareTo(QUICK_ANSWER) < 0;
          });
    }

    void failed() {
      leaveLine(
          this,
          () -> {
            failures++;
            quick = false;
          });
    }

    void end() {
      leaveLine(this, () -> inHand.remove(deliveryId));
    }
  }

  private final Partner partner;
  private final int limit;
  private final boolean limitedByPartner;
  private final Duration spacing;
  private final Ticker clock;
  private final Stopwatch sinceLastTry;
  private final Set<String> inHand = new HashSet<>();

  /** Those that have yet to send, in the order in which they fell due. The first few may. */
  private final List<Place> line = new ArrayList<>();

  private int failures;
  private boolean quick;

  /** {@code limit} is how many may be on their way at once. */
  Lane(Partner partner, int limit, boolean limitedByPartner, Duration spacing, Ticker clock) {
    this.partner = partner;
    this.limit = limit;
    this.limitedByPartner = limitedByPartner;
    this.spacing = spacing;
    this.clock = clock;
    this.sinceLastTry = Stopwatch.createStarted(clock);
  }

  Partner partner() {
    return partner;
  }

  boolean isLimitedByPartner() {
    return limitedByPartner;
  }

  synchronized int inHand() {
    return inHand.size();
  }

  synchronized boolean isFailing() {
    return failures > 0;
  }

  /**
   * How many more tries may begin now. Those that are written ahead begin together, and so share
   * their commits.
   */
  synchronized int room() {
    int ahead =
        limitedByPartner && quick && inHand.size() <= limit + WRITTEN_AHEAD / 2 ? WRITTEN_AHEAD : 0;
    int room = limit + ahead - inHand.size();
    return failures < FAILURES_BEFORE_SPACING
        ? room
        : Math.min(room, sinceLastTry.elapsed().compareTo(spacing) < 0 ? 0 : 1);
  }

  /** Empty for a delivery that is in hand already. */
  synchronized Optional<Place> add(String deliveryId) {
    if (!inHand.add(deliveryId)) {
      return Optional.empty();
    }
    Place place = new Place(deliveryId);
    line.add(place);
    sinceLastTry.reset().start();
    grantTurns();
    return Optional.of(place);
  }

  private synchronized void leaveLine(Place place, Runnable note) {
    note.run();
    line.remove(place);
    grantTurns();
  }

  private void grantTurns() {
    line.subList(0, Math.min(limit, line.size())).forEach(first -> first.turn.countDown());
  }
}
