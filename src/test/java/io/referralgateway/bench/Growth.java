package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.PostgresServer;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.function.IntFunction;

/**
 * Intake and the console's searches in one running gateway, with few messages stored and then with
 * many.
 */
final class Growth {
  private static final int FEW = 10_000;
  static final int MANY = Integer.getInteger("bench.messages", 1_000_000);
  private static final int TAKEN = 4000;
  private static final int SEARCHES = 60;

  private Growth() {}

  static void onSqlite() throws Exception {
    try (Site site = new Site().sending(Messages::referral).start()) {
      measure("size", site);
      System.out.printf(
          "size: the database has %.1f GB%n",
          Files.size(site.folder.resolve("data/gateway.db")) / 1e9);
    }
  }

  static void onPostgres() throws Exception {
    try (PostgresServer server = new PostgresServer(true);
        Site site = new Site(server.newDatabase()).sending(Messages::referral).start()) {
      measure("size on PostgreSQL", site);
    }
  }

  private static void measure(String part, Site site) throws Exception {
    WebVisitor operator = site.operator();
    site.pause(true);
    site.load.send(Load.during(Benchmark.WARM), "centre");
    History history = new History(site.database());
    history.growTo(FEW);
    for (Callable<Boolean> warming = Load.during(Benchmark.WARM.dividedBy(2)); warming.call(); ) {
      searches(operator, history);
    }
    Map<String, Double> few = measure(site, operator, history);
    history.growTo(MANY);
    measure(site, operator, history)
        .forEach(
            (name, millis) ->
                System.out.printf(
                    "%s, %s: %.2f ms with %d messages, %.2f ms with %d; %.2f times%n",
                    part, name, few.get(name), FEW, millis, MANY, millis / few.get(name)));
  }

  private static Map<String, Double> measure(Site site, WebVisitor operator, History history)
      throws Exception {
    Map<String, Double> millis = searches(operator, history);
    millis.put(
        "intake, for each referral", 1000 / site.load.send(Load.times(TAKEN), "centre").rate());
    return millis;
  }

  /** The median time of each kind of search, as a whole page. */
  private static Map<String, Double> searches(WebVisitor operator, History history) {
    Map<String, IntFunction<String>> kinds = new LinkedHashMap<>();
    kinds.put("newest referrals", n -> "referrals");
    kinds.put("by referral number", n -> "referrals?q=old-" + n + "-a");
    kinds.put("by record number", n -> "messages?q=mrn-" + n + "-b");
    kinds.put("by partner", n -> "referrals?partner=studio");
    kinds.put("by state", n -> "referrals?state=closed");
    kinds.put("by day", n -> "messages?from=%s&until=%1$s".formatted(History.dayOf(n)));
    kinds.put(
        "referrals by a surname that 1 in 100 has",
        n -> "referrals?q=testpatient" + n % Messages.SURNAMES + "x");
    kinds.put(
        "messages by such a surname", n -> "messages?q=testpatient" + n % Messages.SURNAMES + "x");
    Map<String, Double> medians = new LinkedHashMap<>();
    Random random = new Random(1);
    kinds.forEach(
        (name, address) -> {
          List<Double> times = new ArrayList<>();
          for (int i = 0; i < SEARCHES; i++) {
            String page = "/console/" + address.apply(random.nextInt(history.referrals()));
            history.forgetReads();
            long start = System.nanoTime();
            String body = operator.get(page).body();
            times.add(1000 * Benchmark.secondsSince(start));
            assertThat(body).as(page).contains("Testpatient");
          }
          medians.put(name, Benchmark.percentile(times, 50));
        });
    return medians;
  }
}
