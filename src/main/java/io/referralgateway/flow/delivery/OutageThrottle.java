package io.referralgateway.flow.delivery;

import io.referralgateway.config.Setup;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;

/**
 * Slows down the tries to a partner that is not reachable. A refused connection fails at once, so a
 * large backlog would otherwise take the processor and the database from every other partner.
 */
@Component
final class OutageThrottle {
  private static final int FAILURES_IN_A_ROW = 20;
  private static final Duration LONGEST_BETWEEN_TRIES = Duration.ofSeconds(1);

  /** The failed tries in a row, and when the last consumer that is resting goes on. */
  private record FailureStreak(int failures, Instant restEnd) {}

  private final Map<String, FailureStreak> runs = new ConcurrentHashMap<>();
  private final Duration between;

  OutageThrottle(Setup setup) {
    between =
        Collections.min(List.of(LONGEST_BETWEEN_TRIES, setup.settings().delivery().firstRetry()));
  }

  void succeeded(String queue) {
    runs.remove(queue);
  }

  /** How long the consumer is to rest before its next try. */
  Duration failed(String queue, Instant now) {
    FailureStreak run =
        runs.merge(
            queue,
            new FailureStreak(1, now),
            (before, unused) ->
                new FailureStreak(
                    before.failures() + 1,
                    before.failures() + 1 < FAILURES_IN_A_ROW
                        ? now
                        : Collections.max(List.of(now, before.restEnd())).plus(between)));
    return Duration.between(now, run.restEnd());
  }
}
