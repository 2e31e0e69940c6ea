package io.referralgateway.bench;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * A list of referrals in one call, beside v2 intake on the same gateway, while another partner goes
 * on sending.
 */
final class LongLists {
  private static final int ROWS = Integer.getInteger("bench.rows", 10_000);

  private LongLists() {}

  static void measure() throws Exception {
    try (Site site =
        new Site()
            .with(
                "  plan: {name: Plan, token: plan-secret-token-0123456789, refers-to: [centre],"
                    + " json: {}}")
            .start("-Xmx768m")) {
      site.pause(true);
      site.load.send(Load.during(Benchmark.WARM), "centre");
      double v2 = site.load.send(Load.during(Benchmark.MEASURED), "centre").rate();
      WebVisitor plan = new WebVisitor(site.ports).bearing("plan-secret-token-0123456789");
      System.out.printf("v2 intake: %.0f/s%n", v2);
      for (String name : List.of("first", "second", "third")) {
        System.out.printf("%s list: %s%n", name, send(site, plan, list(name, name), "made"));
      }
      System.out.printf(
          "the same members under new numbers: %s%n",
          send(site, plan, list("again", "third"), "already open"));
      long start = System.nanoTime();
      long rows = plan.get("/v1/referrals", "Accept", "text/csv").body().lines().count() - 1;
      System.out.printf(
          "status file: %d rows, %.0f/s%n", rows, rows / Benchmark.secondsSince(start));
    }
  }

  private static String send(Site site, WebVisitor plan, String list, String result)
      throws InterruptedException {
    long start = System.nanoTime();
    CompletableFuture<WebVisitor.Seen> sending =
        CompletableFuture.supplyAsync(
            () -> plan.postAsIs("/v1/referrals", "text/csv", list),
            work -> new Thread(work).start());
    List<Double> times = new ArrayList<>();
    while (!sending.isDone()) {
      long sent = System.nanoTime();
      site.ports.refer(Ref.any());
      times.add(1000 * Benchmark.secondsSince(sent));
      Thread.sleep(100);
    }
    double rate = ROWS / Benchmark.secondsSince(start);
    assertThat(sending.join().json().get("rows"))
        .hasSize(ROWS)
        .allMatch(row -> row.get("result").asString().equals(result));
    return "%.0f rows/s; another partner's ACK has a median of %.0f ms, and at most %.0f ms"
        .formatted(rate, Benchmark.percentile(times, 50), Collections.max(times));
  }

  private static String list(String numbers, String members) {
    return IntStream.range(0, ROWS)
        .mapToObj(
            n ->
                "%s-%d,centre,%s%2$d,Sample%d,Ann,%d/%d/%d,F,937-555-0142,%2$d Example Street,Dayton,45402,Spanish,Walking group,\"Prediabetes, new\""
                    .formatted(numbers, n, members, n % 977, 1 + n % 12, 1 + n % 28, 1940 + n % 61))
        .collect(
            joining(
                "\r\n",
                "Number,Recipient,Member ID,Last name,First"
                    + " name,DOB,Sex,Phone,Address,City,ZIP,Language,Service,Reason\r\n",
                ""));
  }
}
