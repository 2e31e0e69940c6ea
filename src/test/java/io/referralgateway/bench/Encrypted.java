package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.WebVisitor;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Two gateways with a million messages take turns. One of them has been given a key while it ran.
 */
final class Encrypted {
  private static final int RUNS = 3;

  private interface Measure {
    double of(Site site) throws Exception;
  }

  private Encrypted() {}

  static void measure() throws Exception {
    try (Site plain = new Site().keepingOpen().sending(Messages::referral).start();
        Site keyed = new Site().keepingOpen().sending(Messages::referral).start()) {
      for (Site site : List.of(plain, keyed)) {
        site.load.flow(Benchmark.WARM, "centre", "rehab");
        Waiting.until(
            () -> site.database().count("delivery WHERE state <> 'DELIVERED'"), open -> open == 0);
        new History(site.database()).growTo(Growth.MANY);
      }
      encrypt(keyed);
      for (Site site : List.of(plain, keyed)) {
        site.load.flow(Benchmark.WARM.dividedBy(2), "centre", "rehab");
      }

      Map<Site, WebVisitor> operators = Map.of(plain, plain.operator(), keyed, keyed.operator());
      List.of(plain, keyed).forEach(site -> searches(operators.get(site), 1000));
      compare("a search by name, ms", plain, keyed, site -> searches(operators.get(site), 300));
      compare(
          "delivery as BSeR, /s",
          plain,
          keyed,
          site -> site.load.flow(Benchmark.MEASURED, "centre").rate());
      compare(
          "delivery as v2, /s",
          plain,
          keyed,
          site -> site.load.flow(Benchmark.MEASURED, "rehab").rate());
      List.of(plain, keyed).forEach(site -> site.pause(true));
      compare(
          "intake, /s",
          plain,
          keyed,
          site -> site.load.send(Load.during(Benchmark.MEASURED), "centre").rate());
    }
  }

  private static void encrypt(Site site) throws Exception {
    long start = System.nanoTime();
    site.with("encryption.keyset: '" + site.folder.resolve("keyset.json") + "'");
    assertThat(CommandRun.of("keys", "new", "--config", site.config).status()).isZero();
    Waiting.until(() -> site.database().count("encryption"), begun -> begun == 1);
    Load.Flow meanwhile = site.load.flow(Benchmark.MEASURED, "rehab");
    while (site.database().count("encryption WHERE position IS NULL") == 0) {
      Thread.sleep(1000);
    }
    System.out.printf(
        "encryption: %d messages take %.0f s; meanwhile v2 is delivered at %.0f/s, with p99 %.0f ms"
            + " to the acknowledgement%n",
        Growth.MANY, Benchmark.secondsSince(start), meanwhile.rate(), meanwhile.p99());
  }

  private static void compare(String what, Site plain, Site keyed, Measure measure)
      throws Exception {
    List<Double> without = new ArrayList<>();
    List<Double> with = new ArrayList<>();
    for (int run = 0; run < RUNS; run++) {
      without.add(measure.of(plain));
      with.add(measure.of(keyed));
    }
    System.out.printf(
        "encryption, %s: %.1f without a key, %.1f with one; all runs %s and %s%n",
        what,
        Benchmark.percentile(without, 50),
        Benchmark.percentile(with, 50),
        Lists.transform(without, Math::round),
        Lists.transform(with, Math::round));
  }

  /** The median time of a page, for a surname that 1 in 100 has. */
  private static double searches(WebVisitor operator, int count) {
    return Benchmark.percentile(
        IntStream.range(0, count)
            .mapToObj(
                n -> {
                  long start = System.nanoTime();
                  assertThat(
                          operator
                              .get("/console/referrals?q=testpatient" + n % Messages.SURNAMES + "x")
                              .body())
                      .contains("Testpatient");
                  return 1000 * Benchmark.secondsSince(start);
                })
            .toList(),
        50);
  }
}
