package io.referralgateway.support;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;

/** Waits on a condition. The limit is only there to end a test that has failed. */
public final class Waiting {
  public static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("patience", 120));

  private Waiting() {}

  /**
   * Awaitility fails a wait when any thread dies. GreenMail lets a connection's thread die when its
   * client goes away, as a killed gateway does, so that one case is no failure.
   */
  public static ConditionFactory patiently() {
    return await().atMost(PATIENCE).ignoreExceptionsMatching(Waiting::isGreenMailLosingAClient);
  }

  public static boolean isGreenMailLosingAClient(Throwable failure) {
    return failure.getCause() instanceof IOException
        && Stream.of(failure.getStackTrace())
            .limit(1)
            .anyMatch(frame -> frame.getClassName().matches("com\\.icegreen\\..*Handler"));
  }

  public static <T> T until(Callable<T> probe, Predicate<? super T> done) {
    return patiently()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(25))
        .until(probe, done);
  }

  public static <T> T present(Callable<Optional<T>> probe) {
    return until(probe, Optional::isPresent).orElseThrow();
  }

  /**
   * Waits for zero. It fails only when a whole step takes too long, so the work may be of any
   * length.
   */
  public static void whileItFalls(Callable<Integer> left, int step) {
    for (int now = Unchecked.get(left); now > 0; ) {
      int next = Math.max(0, now - step);
      now = until(left, count -> count <= next);
    }
  }
}
