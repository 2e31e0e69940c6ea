package io.referralgateway.bench;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.partner.listing.Listing;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * A directory of 10,000 organisations with five services each, beside one of 100 and beside none.
 */
final class Directory {
  private Directory() {}

  static void onSqlite() throws Exception {
    measure("SQLite", () -> null);
  }

  static void onPostgres() throws Exception {
    measure("PostgreSQL", () -> PostgresServer.shared().newDatabase());
  }

  private static void measure(String database, Supplier<String> url) throws Exception {
    for (int organisations : List.of(0, 100, 10_000)) {
      try (Site site = new Site(url.get())) {
        Files.writeString(
            site.config,
            Files.readString(site.config)
                .replace("time-zone: UTC,", "time-zone: UTC, refers-to-directory: true,"));
        double imported = organisations == 0 ? 0 : fill(site, organisations);
        String password =
            CommandRun.of(
                    "account",
                    "add",
                    "desk",
                    "--role",
                    "staff",
                    "--partner",
                    VariedReferrals.SENDERS.get(0),
                    "--config",
                    site.config)
                .out()
                .strip();
        long start = System.nanoTime();
        site.start();
        double ready = Benchmark.secondsSince(start);
        String searches = organisations == 0 ? "" : searches(site, password);
        site.pause(true);
        site.load.send(Load.during(Benchmark.WARM), "centre");
        System.out.printf(
            "directory, %s, %d services: import %.1f s; ready %.1f s; intake %.0f/s%s%n",
            database,
            organisations * 5,
            imported,
            ready,
            site.load.send(Load.during(Benchmark.MEASURED), "centre").rate(),
            searches);
      }
    }
  }

  /**
   * Each service has one of the needs and three of 100 ZIP codes. Up to 300 organisations are
   * admitted.
   */
  private static double fill(Site site, int organisations) throws IOException {
    Path sheet =
        Files.writeString(
            site.folder.resolve("county.csv"),
            "Organization,Service,Need,ZIP codes,Languages,Description,Hours,Address,City,Phone\n"
                + IntStream.range(0, organisations * 5)
                    .mapToObj(
                        n ->
                            "Example Organisation %d,Service %d,%s,%05d %05d %05d,\"English, Spanish\",Made-up help of kind%d for people who live nearby and ask in person,Mondays,%1$d Example Way,Exampleton,207-555-0101\n"
                                .formatted(
                                    n / 5,
                                    n,
                                    SdohDomains.ALL.get(n % SdohDomains.ALL.size()),
                                    4400 + n / 7 % 100,
                                    4400 + (n / 7 + 1) % 100,
                                    4400 + (n / 7 + 2) % 100,
                                    n % 41))
                    .collect(joining()));
    long start = System.nanoTime();
    try (Jar command =
        Jar.asService(
            Jar.FILE,
            site.folder,
            List.of(),
            "directory",
            "import",
            sheet,
            "--config",
            site.config)) {
      Unchecked.get(
          () -> {
            command.awaitEnd();
            return true;
          });
      assertThat(command.exitStatus()).as(StringUtils.right(command.output(), 2000)).isZero();
    }
    double seconds = Benchmark.secondsSince(start);
    assertThat(
            CommandRun.of(
                    Stream.concat(
                            Stream.of("directory", "admit", "--config", site.config),
                            IntStream.range(0, Math.min(organisations, 300))
                                .mapToObj(
                                    n ->
                                        Listing.idFor("organization", "Example Organisation " + n)))
                        .toArray())
                .status())
        .isZero();
    return seconds;
  }

  private static String searches(Site site, String password) {
    WebVisitor desk = new WebVisitor(site.ports);
    desk.signIn("desk", password);
    return Stream.of(
            "need=food-insecurity&postal_code=04403", "need=food-insecurity", "search=kind7")
        .map(
            query -> {
              List<Double> times =
                  IntStream.range(0, 400)
                      .mapToObj(
                          n -> {
                            long start = System.nanoTime();
                            assertThat(desk.get("/inbox/new?" + query).body())
                                .contains("Example Organisation");
                            return Benchmark.secondsSince(start) * 1000;
                          })
                      .collect(Collectors.toList());
              return "; %s %.1f ms"
                  .formatted(query, Benchmark.percentile(times.subList(200, 400), 50));
            })
        .collect(joining());
  }
}
