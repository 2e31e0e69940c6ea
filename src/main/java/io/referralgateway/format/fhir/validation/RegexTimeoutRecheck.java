package io.referralgateway.format.fhir.validation;

import com.google.common.base.Stopwatch;
import com.google.common.base.Ticker;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/**
 * HAPI gives each regular expression a fixed time by the clock, and reports an error when a pause
 * of the process uses that up. Within a choice of profiles, the error does not even name that
 * cause. So the errors of any run that took so long count only once the next run finds them too.
 */
final class RegexTimeoutRecheck {
  /** HAPI's, which cannot be set. */
  static final Duration DEADLINE = Duration.ofMillis(500);

  private static final int MOST_RUNS = 4;

  private RegexTimeoutRecheck() {}

  static List<Finding> of(Supplier<List<Finding>> validation, Ticker clock) {
    List<Finding> before = List.of();
    for (int run = 1; ; run++) {
      Stopwatch watch = Stopwatch.createStarted(clock);
      List<Finding> findings = validation.get();
      List<Finding> errors = Finding.errors(findings);
      if (errors.isEmpty()
          || errors.equals(before)
          || watch.elapsed().compareTo(DEADLINE) < 0
          || run == MOST_RUNS) {
        return findings;
      }
      before = errors;
    }
  }
}
