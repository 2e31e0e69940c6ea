package io.referralgateway.flow.delivery;

import java.time.Duration;

/**
 * The try ends without sending. {@link Dispatcher#withdraw} decides what becomes of its delivery.
 */
public final class NotClearedException extends RuntimeException {
  private final Duration delay;

  NotClearedException(Duration delay) {
    super("the delivery may not go now", null, false, false);
    this.delay = delay;
  }

  /**
   * How long the delivery is to stand back, if nothing but its size or the time of day is in its
   * way.
   */
  Duration delay() {
    return delay;
  }
}
