package io.referralgateway.bench;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Multiset;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.ArtemisServer;
import io.referralgateway.support.peer.PostgresServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.util.FileSystemUtils;

/**
 * Two nodes on PostgreSQL and the standalone broker: what a referral costs, and what slow partners
 * get.
 */
final class Nodes {
  private static final Map<String, Duration> SLOW =
      ImmutableMap.of("studio", Duration.ofMillis(500), "rehab", Duration.ofMillis(100));

  private Nodes() {}

  static void measure() throws Exception {
    Path folder = Files.createTempDirectory(Path.of("target"), "broker").toAbsolutePath();
    try (PostgresServer postgres = new PostgresServer(true);
        ArtemisServer broker = new ArtemisServer(folder);
        Site site = new Site(postgres.newDatabase())) {
      site.with(
              "broker: {url: '%s', username: gateway, password: %s}"
                  .formatted(broker.url(), ArtemisServer.PASSWORD))
          .start()
          .addNode();
      site.load.flow(Benchmark.WARM.multipliedBy(2), "centre");
      cost(site, postgres, broker);
      withSlowPartners(site);
    } finally {
      FileSystemUtils.deleteRecursively(folder);
    }
  }

  private static void cost(Site site, PostgresServer postgres, ArtemisServer broker)
      throws Exception {
    Callable<List<Duration>> times =
        () ->
            List.of(
                site.gateways.stream()
                    .map(Jar::processorTime)
                    .reduce(Duration.ZERO, Duration::plus),
                postgres.processorTime(),
                broker.processorTime());
    List<Duration> before = times.call();
    long first = site.recipients.delivered.size();
    double rate = site.load.flow(Benchmark.MEASURED, "centre").rate();
    List<Duration> after = times.call();
    double count = (double) (site.recipients.delivered.size() - first);
    System.out.printf(
        "two nodes: %.1f/s; ms of processor for each referral: gateways %.1f, PostgreSQL %.1f,"
            + " broker %.1f%n",
        rate,
        after.get(0).minus(before.get(0)).toMillis() / count,
        after.get(1).minus(before.get(1)).toMillis() / count,
        after.get(2).minus(before.get(2)).toMillis() / count);
  }

  /** Each slow partner has more waiting than it can take in the time. */
  private static void withSlowPartners(Site site) throws Exception {
    site.recipients.slow.putAll(SLOW);
    site.load.send(Load.times((int) (100 * Benchmark.MEASURED.toSeconds())), "studio", "rehab");
    Multiset<String> before = HashMultiset.create(site.recipients.delivered);
    long start = System.nanoTime();
    AtomicInteger sent = new AtomicInteger();
    Callable<Boolean> inTime = Load.during(Benchmark.MEASURED);
    site.load.send(
        () -> {
          while (sent.get() + before.count("centre") - site.recipients.delivered.count("centre")
                  > Load.UNDER_WAY
              && inTime.call()) {
            Thread.sleep(50);
          }
          sent.incrementAndGet();
          return inTime.call();
        },
        "centre");
    double seconds = Benchmark.secondsSince(start);
    for (String recipient : List.of("centre", "studio", "rehab")) {
      System.out.printf(
          "two nodes, %s answering in %d ms: %.1f/s%n",
          recipient,
          SLOW.getOrDefault(recipient, Duration.ZERO).toMillis(),
          (site.recipients.delivered.count(recipient) - before.count(recipient)) / seconds);
    }
  }
}
