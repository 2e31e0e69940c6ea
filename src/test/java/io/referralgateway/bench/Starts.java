package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.Jar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The jar's size, and the seconds from a new process to its first result, beside the last release.
 */
final class Starts {
  private static final int RUNS = 3;

  private final Path jar;
  private final String[] sharing;
  private final List<Double> ready = new ArrayList<>();
  private final List<Double> plain = new ArrayList<>();
  private final List<Double> translated = new ArrayList<>();

  private Starts(Path jar, String... sharing) {
    this.sharing = sharing;
    this.jar = jar;
  }

  static void measure() throws IOException {
    Starts now = new Starts(Jar.FILE, Jar.SHARING.get());
    Starts release = new Starts(Benchmark.RELEASE);
    for (int run = 0; run < RUNS; run++) {
      now.run();
      release.run();
    }
    print("ready with two guides, as ./gateway starts it", now.ready, release.ready);
    print("the same by java -jar alone", now.plain, release.plain);
    print("translate", now.translated, release.translated);
    System.out.printf("start: jar of %.1f MB%n", Files.size(Jar.FILE) / 1e6);
  }

  private static void print(String what, List<Double> times, List<Double> releasedTimes) {
    double now = Benchmark.percentile(times, 50);
    double released = Benchmark.percentile(releasedTimes, 50);
    System.out.printf(
        "start, %s: %.1f s; release %.1f s; %.2f times%n", what, now, released, now / released);
  }

  private void run() throws IOException {
    try (Site site = new Site()) {
      long start = System.nanoTime();
      try (Jar command =
          new Jar(
              site.folder,
              bare(),
              "translate",
              Path.of("examples/referral.hl7").toAbsolutePath(),
              "--to",
              Recipients.GUIDE)) {
        assertThat(command.exitStatus()).as(command.output()).isZero();
        translated.add(Benchmark.secondsSince(start));
      }
      start = System.nanoTime();
      site.start(jar, sharing);
      ready.add(Benchmark.secondsSince(start));
    }
    try (Site site = new Site()) {
      long start = System.nanoTime();
      try (Jar gateway = new Jar(site.folder, bare(), "serve", "--config", site.config)) {
        gateway.ready();
        plain.add(Benchmark.secondsSince(start));
      }
    }
  }

  /** It takes back the options that tests have. */
  private List<String> bare() {
    return List.of("-XX:TieredStopAtLevel=4", "-XX:-UseParallelGC", "-jar", jar.toString());
  }
}
