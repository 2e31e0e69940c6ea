package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import io.referralgateway.config.Setup;
import io.referralgateway.fhir.validation.Finding;
import io.referralgateway.fhir.validation.Stock;
import io.referralgateway.fhir.write.Envelope;
import io.referralgateway.fhir.write.ReferralWriter;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.read.V2Reader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Remarks;
import io.referralgateway.store.Ids;
import io.referralgateway.support.Jar;
import io.referralgateway.support.Peers;
import io.referralgateway.support.Unchecked;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;

/** The three rates, each beside the one that it is judged by. */
final class Throughput {
  /**
   * So many referrals may be on their way, so that neither half of the gateway runs dry or ahead.
   */
  private static final int UNDER_WAY = 100;

  private final Supplier<Double> converter =
      Suppliers.memoize(() -> Unchecked.get(Throughput::converterRate));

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
                      V2Bytes.parse(Messages.referral(number, "centre")),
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
                    Ids.next(),
                    "clinic",
                    "centre",
                    event.placerId(),
                    event.request(),
                    Instant.now());
            Envelope envelope = new Envelope(referral.id(), Instant.now(), null);
            assertThat(Fhir.json(ReferralWriter.unvalidated(referral, centre, envelope)))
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
    try (Site site = new Site().start()) {
      site.pause(true);
      site.send(Site.during(Benchmark.WARM), "centre");
      Site.Sent sent = site.send(Site.during(Benchmark.MEASURED), "centre");
      System.out.printf(
          "intake: %.0f/s, median %.1f ms, p99 %.1f ms; converter %.0f/s; %.1f times%n",
          sent.rate(),
          Benchmark.percentile(sent.times(), 50),
          Benchmark.percentile(sent.times(), 99),
          beside,
          sent.rate() / beside);

      site.endFhirServer();
      site.database().run("DELETE FROM pause WHERE partner = 'centre'");
      long backlog = site.sent.get();
      site.send(Site.during(Benchmark.WARM.dividedBy(2)), "rehab");
      Site.Sent meanwhile = site.send(Site.during(Benchmark.MEASURED), "rehab");
      System.out.printf(
          "intake while %d deliveries fail to a partner that is down: %.0f/s, p99 %.1f ms%n",
          backlog, meanwhile.rate(), Benchmark.percentile(meanwhile.times(), 99));
    }
  }

  void delivery() throws Exception {
    List<String> bundles;
    double rate;
    Site.Sent sent;
    try (Site site = new Site().start()) {
      // The whole path has more code to compile than any other part.
      site.send(paced(site, Benchmark.WARM.multipliedBy(3)), "centre");
      long before = site.delivered.get();
      long start = System.nanoTime();
      sent = site.send(paced(site, Benchmark.MEASURED), "centre");
      rate = (site.delivered.get() - before) / Benchmark.secondsSince(start);
      bundles = List.copyOf(site.bundles);
    }
    Stock stock = new Stock(Site.GUIDE);
    LongConsumer validation =
        number ->
            assertThat(Finding.errors(stock.findings(bundles.get((int) (number % bundles.size())))))
                .isEmpty();
    Benchmark.rate(validation, Benchmark.WARM.dividedBy(2));
    double beside = Benchmark.rate(validation);
    System.out.printf(
        "delivery: %.1f/s, with p99 %.1f ms to the acknowledgement; stock validator %.1f/s; %.2f"
            + " times%n",
        rate, Benchmark.percentile(sent.times(), 99), beside, rate / beside);
  }

  private static Callable<Boolean> paced(Site site, Duration time) {
    Callable<Boolean> inTime = Site.during(time);
    return () -> {
      while (site.sent.get() - site.delivered.get() > UNDER_WAY && inTime.call()) {
        Thread.sleep(50);
      }
      return inTime.call();
    };
  }

  private static double converterRate() throws IOException, InterruptedException {
    Path message =
        Files.writeString(Path.of("target", "admission.hl7"), Messages.admission())
            .toAbsolutePath();
    List<String> program = new ArrayList<>(Jar.SERVICE);
    program.addAll(Peers.program("converter", "Converter"));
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
