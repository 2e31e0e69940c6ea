package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.Jar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The jar's size, and the seconds from a new process to its first result. */
final class Starts {
  private static final int RUNS = 3;

  private Starts() {}

  static void measure() throws IOException {
    List<Double> ready = new ArrayList<>();
    List<Double> translated = new ArrayList<>();
    for (int run = 0; run < RUNS; run++) {
      try (Site site = new Site()) {
        long start = System.nanoTime();
        try (Jar command =
            new Jar(
                site.folder,
                "translate",
                Path.of("examples/referral.hl7").toAbsolutePath(),
                "--to",
                Site.GUIDE)) {
          assertThat(command.exitStatus()).as(command.output()).isZero();
          translated.add(Benchmark.secondsSince(start));
        }
        start = System.nanoTime();
        site.start();
        ready.add(Benchmark.secondsSince(start));
      }
    }
    System.out.printf(
        "start: ready with two guides in %.1f s; translate in %.1f s; jar of %.1f MB%n",
        Benchmark.percentile(ready, 50),
        Benchmark.percentile(translated, 50),
        Files.size(Jar.FILE) / 1e6);
  }
}
