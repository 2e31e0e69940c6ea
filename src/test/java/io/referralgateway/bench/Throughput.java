package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.SortableIds;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.PeerPrograms;
import io.referralgateway.support.peer.PostgresServer;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;

/** Translation and intake, each beside the one that it is judged by. */
final class Throughput {

  private final Supplier<Double> converter =
      Suppliers.memoize(() -> Unchecked.get(Throughput::converterRate));
  private final Supplier<Load.Sent> sqlite =
      Suppliers.memoize(() -> Unchecked.get(Throughput::intakeOnSqlite));

  /**
   * From the bytes of a REF to a bundle's JSON, as the converter does; and on to the JSON that a
   * BSeR recipient gets.
   */
  void translation() throws IOException {
    try (Site site = new Site()) {
      Setup setup = Setup.load(site.config);
      Partner clinic = setup.directory().byId("clinic").orElseThrow();
      Partner centre = setup.directory().byId("centre").orElseThrow();
      LongFunction<ReferralEvent.Requested> read =
          number ->
              (ReferralEvent.Requested)
                  V2Reader.event(
                      V2ByteCodec.parse(Messages.referral(number, "centre")),
                      clinic,
                      setup.mappings().forPartner("clinic"),
                      null,
                      new Remarks());
      LongConsumer plain =
          number ->
              assertThat(read.apply(number).request().content().json()).contains("Prediabetes");
      LongConsumer shaped =
          number -> {
            ReferralEvent.Requested event = read.apply(number);
            Referral referral =
                Referral.open(
                    SortableIds.next(),
                    "clinic",
                    "centre",
                    event.placerId(),
                    event.request(),
                    Instant.now());
            OutgoingBundle envelope = new OutgoingBundle(referral.id(), Instant.now(), null);
            assertThat(
                    Fhir.json(
                        ReferralWriter.unvalidated(
                            referral,
                            centre,
                            Translated.SETUP.mappings(),
                            envelope,
                            new Remarks())))
                .contains("Prediabetes");
          };
      double toGuide = Benchmark.rate(shaped);
      double rate = Benchmark.rate(plain, Benchmark.MEASURED);
      System.out.printf(
          "translation: %.0f/s, and %.0f/s to a BSeR message; converter %.0f/s; %.1f and %.1f"
              + " times%n",
          rate, toGuide, converter.get(), rate / converter.get(), toGuide / converter.get());
    }
  }

  void intake() throws Exception {
    double beside = converter.get();
    Load.Sent sent = sqlite.get();
    System.out.printf(
        "intake: %.0f/s, median %.1f ms, p99 %.1f ms; converter %.0f/s; %.1f times%n",
        sent.rate(),
        Benchmark.percentile(sent.times(), 50),
        sent.p99(),
        beside,
        sent.rate() / beside);
  }

  private static Load.Sent intakeOnSqlite() throws Exception {
    try (Site site = new Site().start()) {
      return intake(site);
    }
  }

  /** The server shares the processors with the gateway, and each part has a database of its own. */
  void postgres() throws Exception {
    double beside = sqlite.get().rate();
    try (PostgresServer server = new PostgresServer(true)) {
      String url = server.newDatabase();
      assertThat(
              PostgresServer.sqlFor(url)
                  .count("pg_settings WHERE name = 'fsync' AND setting = 'on'"))
          .isOne();
      try (Site site = new Site(url).start()) {
        Load.Sent sent = intake(site);
        System.out.printf(
            "intake on PostgreSQL: %.0f/s, p99 %.1f ms; SQLite %.0f/s, which is %.2f times as"
                + " fast%n",
            sent.rate(), sent.p99(), beside, beside / sent.rate());
      }
      try (Site site = new Site(server.newDatabase()).start()) {
        System.out.printf("delivery on PostgreSQL: %.1f/s%n", delivery(site).rate());
      }
    }
  }

  private static Load.Sent intake(Site site) throws Exception {
    site.pause(true);
    site.load.send(Load.during(Benchmark.WARM), "centre");
    return site.load.send(Load.during(Benchmark.MEASURED), "centre");
  }

  private static Load.Flow delivery(Site site) throws Exception {
    site.load.flow(Benchmark.WARM, "centre");
    return site.load.flow(Benchmark.MEASURED, "centre");
  }

  private static double converterRate() throws IOException, InterruptedException {
    Path message =
        Files.writeString(Path.of("target", "admission.hl7"), Messages.admission())
            .toAbsolutePath();
    List<String> program = new ArrayList<>(Benchmark.PLAIN_OPTIONS);
    program.addAll(PeerPrograms.program("converter", "Converter"));
    try (Jar peer =
        new Jar(
            message.getParent(),
            program,
            message,
            Benchmark.WARM.toSeconds(),
            Benchmark.MEASURED.toSeconds())) {
      peer.awaitEnd();
      return Double.parseDouble(
          peer.output()
              .lines()
              .filter(line -> line.startsWith("rate "))
              .findFirst()
              .orElseThrow(() -> new IllegalStateException(peer.output()))
              .substring("rate ".length()));
    }
  }
}
