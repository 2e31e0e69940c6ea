package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.PostgresServer;
import java.time.Duration;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;

/** Times the report's page over a million referrals of the last twelve months. */
final class Reports {
  private static final int REFERRALS = 1_000_000;
  private static final int RUNS = 5;

  private Reports() {}

  static void measure() throws Exception {
    try (Site site = new Site().start()) {
      measure("reports", site);
    }
    try (PostgresServer server = new PostgresServer(true);
        Site site = new Site(server.newDatabase()).start()) {
      measure("reports on PostgreSQL", site);
    }
  }

  private static void measure(String part, Site site) {
    CommandRun.of("account", "add", "bench", "--role", "operator", "--config", site.config);
    WebVisitor operator = new WebVisitor(site.ports);
    operator.signIn(
        "bench",
        CommandRun.of("account", "password", "bench", "--config", site.config).out().strip());
    long apart = Duration.ofDays(330).toMillis() / REFERRALS;
    site.database()
        .run(
            """
            WITH RECURSIVE counted (n) AS (SELECT CAST(0 AS BIGINT) UNION ALL SELECT n + 1 FROM counted WHERE n + 1 < %d)
            INSERT INTO referral (id, referrer, recipient, placer_id, placer_authority, state, created_at, changed_at, accepted_at, closed_at,
              shown_step, patient, birth_date, service, outcome, needs, postal_code, results)
            SELECT 'made-up-referral-of-the-bench-' || (n + 1000000), 'clinic' || (n %% 19), 'centre' || (n %% 31), 'OLD-' || n, '', 'COMPLETED', at, at,
              at + n * 7919 %% 400000000, at + 400000000 + n * 104729 %% 2000000000, 1, 'Tess Testpatient', '1968-02-29', 'Service ' || (n %% 31 %% 7),
              'Outcome ' || (n %% 5), 'food-insecurity', '' || (10000 + n %% 53), '{"reported":{"":"MET"},"answered":{}}'
            FROM (SELECT n, %d + n * %d AS at FROM counted) AS timed
            """
                .formatted(REFERRALS, System.currentTimeMillis() - apart * REFERRALS, apart),
            site.database().isPostgres() ? "VACUUM ANALYZE" : "PRAGMA wal_checkpoint(TRUNCATE)");
    assertThat(operator.get("/console/reports").text("#funnel tbody")).contains("1,000,000");
    ImmutableMap.of(
            "all of them",
            "",
            "this month",
            "?from=" + YearMonth.now(ZoneId.systemDefault()).atDay(1),
            "one of 31 recipients",
            "?partner=centre7")
        .forEach(
            (name, query) -> {
              List<Double> times = new ArrayList<>();
              for (int run = 0; run < RUNS; run++) {
                long start = System.nanoTime();
                assertThat(operator.get("/console/reports" + query).body()).contains("Outcome 1");
                times.add(Benchmark.secondsSince(start));
              }
              System.out.printf("%s, %s: %.2f s%n", part, name, Benchmark.percentile(times, 50));
            });
  }
}
