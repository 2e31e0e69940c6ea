package io.referralgateway.bench;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import io.referralgateway.support.Waiting;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Map;

/** What idle partners cost, and partners that hang. */
final class ManyPartners {
  private static final int RUNS = 3;
  private static final int FEW = 10;
  private static final int MANY = 2000;
  private static final int HANGING = 100;
  private static final String HEAP = "-Xmx512m";

  private ManyPartners() {}

  /** The bench's own partners are among them. Nothing is ever sent to the others. */
  private static Site withIdle(int partners) throws IOException {
    return new Site()
        .withRecipients(
            partners - 3 - VariedReferrals.SENDERS.size(),
            n ->
                switch (n % 4) {
                  case 0 -> "hl7v2: {facility: ORG%d, send-to: 'mllp://127.0.0.1:1'}".formatted(n);
                  case 1 ->
                      "token: org%d-secret-token-0123456789, fhir: {guide: pa-1.0.1, exchange: transaction, send-to: 'http://127.0.0.1:1/fhir'}"
                          .formatted(n);
                  default -> "inbox: true";
                });
  }

  static void startAndEdit() throws Exception {
    ListMultimap<String, Double> seconds = MultimapBuilder.treeKeys().arrayListValues().build();
    for (int run = 0; run < RUNS; run++) {
      for (int partners : List.of(FEW, MANY)) {
        try (Site site = withIdle(partners)) {
          long start = System.nanoTime();
          site.start(HEAP);
          seconds.put("start with " + partners, Benchmark.secondsSince(start));
          for (int edit = 1; edit <= RUNS; edit++) {
            // An edit falls anywhere between two looks at the file.
            Thread.sleep(1000 + 500 * edit / RUNS);
            String added = "Added: new" + edit + ".";
            start = System.nanoTime();
            site.with("  new%d: {name: New %1$d, inbox: true}".formatted(edit));
            Waiting.until(site.gateways.get(0)::output, log -> log.contains(added));
            seconds.put("edit with " + partners, Benchmark.secondsSince(start));
          }
        }
      }
    }
    seconds
        .asMap()
        .forEach(
            (what, times) ->
                System.out.printf("partners, %s: %.2f s%n", what, Benchmark.percentile(times, 50)));
  }

  static void rate() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 1000, InetAddress.getLoopbackAddress());
        Site few = withIdle(FEW).start(HEAP);
        Site many = withIdle(MANY).start(HEAP);
        Site troubled =
            new Site()
                .withRecipients(
                    HANGING,
                    n ->
                        (n % 2 == 0
                                ? "hl7v2: {facility: ORG" + n + ", send-to: 'mllp://127.0.0.1:%d'}"
                                : "fhir: {guide: pa-1.0.1, send-to: 'http://127.0.0.1:%d/fhir'}")
                            .formatted(silent.getLocalPort()))
                .start(HEAP)) {
      Map<String, Site> sites =
          ImmutableMap.of(
              FEW + " idle", few, MANY + " idle", many, HANGING + " that hang", troubled);
      for (int n = 0; n < HANGING; n++) {
        troubled.load.sendInVain(10, "org" + n);
      }
      for (Site site : sites.values()) {
        site.load.flow(Benchmark.WARM.multipliedBy(3).dividedBy(2), "rehab");
      }
      for (int run = 1; run <= RUNS; run++) {
        for (Map.Entry<String, Site> each : sites.entrySet()) {
          Load.Flow flow = each.getValue().load.flow(Benchmark.MEASURED, "rehab");
          System.out.printf(
              "partners, run %d, %s: %.0f/s, p99 %.0f ms%n",
              run, each.getKey(), flow.rate(), flow.p99());
        }
      }
    }
  }
}
