package io.referralgateway.bench;

import com.google.common.base.Splitter;
import com.google.common.math.Quantiles;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.function.LongConsumer;

/** Measures what docs/performance.md reports. bench/run starts it. */
public final class Benchmark {
  static final Duration WARM = Duration.ofSeconds(Long.getLong("bench.warm", 50));
  static final Duration MEASURED = Duration.ofSeconds(Long.getLong("bench.seconds", 15));
  static final Path RELEASE =
      Path.of("target/last-release/target/referral-gateway.jar").toAbsolutePath();

  /** For other people's programs, which the gateway's own options do not suit. */
  static final List<String> PLAIN_OPTIONS =
      List.of(
          "-XX:TieredStopAtLevel=4", "-Xmx1g", "-XX:+UseParallelGC", "-XX:-DontCompileHugeMethods");

  /** For the gateway's JVM, such as those of a flight recording. */
  static final List<String> OPTIONS =
      Splitter.on(' ').omitEmptyStrings().splitToList(System.getProperty("bench.jvm", ""));

  private Benchmark() {}

  public static void main(String[] words) throws Exception {
    List<String> parts =
        words.length > 0
            ? List.of(words)
            : List.of(
                "start",
                "translation",
                "intake",
                "feed",
                "lists",
                "directory",
                "postgres-directory",
                "delivery",
                "v2",
                "bser",
                "edits",
                "partners",
                "referrers",
                "disk",
                "outage",
                "postgres",
                "nodes",
                "size",
                "postgres-size",
                "encryption",
                "reports",
                "backlog");
    System.out.printf(
        "%d processors, Java %s%n", Runtime.getRuntime().availableProcessors(), Runtime.version());
    Throughput throughput = new Throughput();
    for (String part : parts) {
      switch (part) {
        case "start" -> Starts.measure();
        case "translation" -> throughput.translation();
        case "intake" -> throughput.intake();
        case "feed" -> Feed.measure();
        case "lists" -> LongLists.measure();
        case "directory" -> Directory.onSqlite();
        case "postgres-directory" -> Directory.onPostgres();
        case "delivery" -> Deliveries.asFhir();
        case "referrers" -> Referrers.measure();
        case "nodes" -> Nodes.measure();
        case "v2" -> Deliveries.asV2();
        case "bser" -> Deliveries.asBserBesideRelease();
        case "edits" -> ManyPartners.startAndEdit();
        case "partners" -> ManyPartners.rate();
        case "disk" -> Disk.measure();
        case "outage" -> Outage.measure();
        case "postgres" -> throughput.postgres();
        case "size" -> Growth.onSqlite();
        case "postgres-size" -> Growth.onPostgres();
        case "encryption" -> Encrypted.measure();
        case "reports" -> Reports.measure();
        case "backlog" -> Backlog.measure();
        default -> throw new IllegalArgumentException("there is no part " + part);
      }
    }
    System.exit(0);
  }

  /** How often in a second one thread does the work, once it is warm. */
  static double rate(LongConsumer work) {
    rate(work, WARM);
    return rate(work, MEASURED);
  }

  static double rate(LongConsumer work, Duration time) {
    long start = System.nanoTime();
    long count = 0;
    while (System.nanoTime() - start < time.toNanos()) {
      work.accept(count++);
    }
    return count / secondsSince(start);
  }

  static double secondsSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e9;
  }

  static double percentile(Collection<Double> values, int percent) {
    return Quantiles.percentiles().index(percent).compute(values);
  }
}
