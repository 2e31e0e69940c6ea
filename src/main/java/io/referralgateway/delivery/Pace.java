package io.referralgateway.delivery;

import io.referralgateway.config.Setup;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;

/**
 * Slows the tries to a partner at which nothing arrives. A connection that is refused fails at
 * once, so a large backlog would otherwise take the processor and the database from every other
 * partner.
 */
@Component
final class Pace {
  private static final int FAILURES_IN_A_ROW = 20;
  private static final Duration LONGEST_REST = Duration.ofSeconds(1);

  private final Map<String, Integer> failures = new ConcurrentHashMap<>();
  private final Duration rest;

  Pace(Setup setup) {
    rest = Collections.min(List.of(LONGEST_REST, setup.settings().delivery().firstRetry()));
  }

  void succeeded(String partner) {
    failures.remove(partner);
  }

  /** How long the consumer is to rest before its next try. */
  Duration failed(String partner) {
    return failures.merge(partner, 1, Integer::sum) < FAILURES_IN_A_ROW ? Duration.ZERO : rest;
  }
}
