package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.StockValidator;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;

/** Referrals from the door to their recipient, each kind beside what it is judged by. */
final class Deliveries {
  private static final int RUNS = 3;
  private static final int BURST = 4000;

  private Deliveries() {}

  /** The gateway and the stock validator take turns, so each has the processors to itself. */
  static void asFhir() throws Exception {
    try (Site site = new Site().withPantry().start()) {
      site.load.flow(
          Benchmark.WARM.multipliedBy(3), Recipients.GUIDES.keySet().toArray(String[]::new));
      Map<String, LongConsumer> stock =
          Maps.toMap(Recipients.GUIDES.keySet(), recipient -> stockValidation(site, recipient));
      stock.values().forEach(validation -> Benchmark.rate(validation, Benchmark.WARM.dividedBy(2)));
      for (int run = 1; run <= RUNS; run++) {
        for (String recipient : Recipients.GUIDES.keySet()) {
          Load.Flow flow = site.load.flow(Benchmark.MEASURED, recipient);
          double beside = Benchmark.rate(stock.get(recipient), Benchmark.MEASURED);
          System.out.printf(
              "delivery, %s, run %d: %.1f/s, with p99 %.1f ms to the acknowledgement; stock"
                  + " validator %.1f/s; %.2f times%n",
              Recipients.GUIDES.get(recipient),
              run,
              flow.rate(),
              flow.p99(),
              beside,
              flow.rate() / beside);
        }
      }
    }
  }

  /** It must find no error in what the gateway has sent. */
  private static LongConsumer stockValidation(Site site, String recipient) {
    StockValidator stock = new StockValidator(Recipients.GUIDES.get(recipient));
    List<String> bundles = List.copyOf(site.recipients.bundles.get(recipient));
    return number ->
        assertThat(Finding.errors(stock.findings(bundles.get((int) (number % bundles.size())))))
            .isEmpty();
  }

  /** With a connection for each message and with one that is kept, beside the last release. */
  static void asV2() throws Exception {
    try (Site release = new Site().start(Benchmark.RELEASE);
        Site plain = new Site().start();
        Site kept = new Site().keepingOpen().start()) {
      Map<String, Site> sites =
          ImmutableMap.of("release", release, "default", plain, "keep-open", kept);
      for (Site site : sites.values()) {
        site.load.flow(Benchmark.WARM.multipliedBy(3).dividedBy(2), "rehab");
      }
      for (int run = 1; run <= RUNS; run++) {
        for (Map.Entry<String, Site> each : sites.entrySet()) {
          Site site = each.getValue();
          double steady = site.load.flow(Benchmark.MEASURED, "rehab").rate();
          Duration before = site.gateways.get(0).processorTime();
          Load.Burst burst = site.load.burst(BURST, "rehab");
          System.out.printf(
              "v2, run %d, %s: %.0f/s; a burst is acknowledged at %.0f/s and relayed at %.0f/s,"
                  + " with %.2f ms of processor time each%n",
              run,
              each.getKey(),
              steady,
              burst.acknowledged(),
              burst.relayed(),
              site.gateways.get(0).processorTime().minus(before).toMillis() / (double) BURST);
        }
      }
    }
  }

  static void asBserBesideRelease() throws Exception {
    try (Site now = new Site().start();
        Site release = new Site().start(Benchmark.RELEASE)) {
      now.load.flow(Benchmark.WARM.multipliedBy(2), "centre");
      release.load.flow(Benchmark.WARM.multipliedBy(2), "centre");
      for (int run = 1; run <= RUNS; run++) {
        double rate = now.load.flow(Benchmark.MEASURED, "centre").rate();
        double released = release.load.flow(Benchmark.MEASURED, "centre").rate();
        System.out.printf(
            "bser, run %d: %.0f/s; release %.0f/s; %.2f times%n",
            run, rate, released, rate / released);
      }
    }
  }
}
