package io.referralgateway.bench;

import io.referralgateway.support.Waiting;
import java.nio.file.Files;
import java.util.Collections;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.awaitility.core.ConditionTimeoutException;

/** Takes referrals in while every recipient is paused, and then lets them all go. */
final class Backlog {
  private static final int DELIVERIES = Integer.getInteger("bench.backlog", 100_000);
  private static final Pattern LEFT_BY_COLLECTION = Pattern.compile("Pause Full .*->(\\d+)M\\(");

  private static final String UNDELIVERED =
      """
      SELECT partner || ' ' || state || ' ' || COALESCE(reason, '') , COUNT(*) FROM delivery
      WHERE state <> 'DELIVERED' GROUP BY 1
      """;

  /** A tenth in each of the two guides, and the rest in v2. */
  private static final String[] RECIPIENTS =
      Stream.concat(Stream.of("centre", "studio"), Collections.nCopies(8, "rehab").stream())
          .toArray(String[]::new);

  private Backlog() {}

  static void measure() throws Exception {
    try (Site site =
        new Site().start("-Xmx768m", "-XX:+ExitOnOutOfMemoryError", "-Xlog:gc:file=gc.log")) {
      site.pause(true);
      site.load.send(Load.times(DELIVERIES), RECIPIENTS);
      long start = System.nanoTime();
      site.pause(false);
      try {
        Waiting.whileItFalls(() -> DELIVERIES - site.recipients.delivered.size(), 500);
      } catch (ConditionTimeoutException stuck) {
        throw new IllegalStateException(
            "not delivered: " + site.database().numbers(UNDELIVERED), stuck);
      }
      Waiting.until(
          () -> site.database().count("delivery WHERE state = 'DELIVERED'"),
          count -> count == DELIVERIES);
      double seconds = Benchmark.secondsSince(start);
      System.out.printf(
          "backlog: %d deliveries in %.0f s, %d sent twice; the most that a full collection left"
              + " was %d MB%n",
          DELIVERIES,
          seconds,
          site.recipients.delivered.size() - DELIVERIES,
          LEFT_BY_COLLECTION
              .matcher(Files.readString(site.folder.resolve("gc.log")))
              .results()
              .mapToInt(found -> Integer.parseInt(found.group(1)))
              .max()
              .orElseThrow());
    }
  }
}
