package io.referralgateway.bench;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import io.referralgateway.config.Setup;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.translate.Preview;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.slf4j.LoggerFactory;

/**
 * The same varied referrals as FHIR messages and as C-CDAs in signed and encrypted mail, delivered
 * as BSeR.
 */
final class Referrers {
  private static final long FIRST = 900_000_000;
  private static final int PATTERNS = 200;

  private Referrers() {}

  static void measure() throws Exception {
    // The mail server warns of each MDN.
    ((ch.qos.logback.classic.Logger) LoggerFactory.getLogger("com.icegreen")).setLevel(Level.ERROR);
    try (Site site = new Site();
        DirectNetwork network = new DirectNetwork(site.folder.resolve("direct"))) {
      site.with(
          network.asEndpoint()
              + """
              partners.ehr: {name: EHR, token: ehr-secret-token-0123456789, refers-to: [centre], default-recipient: centre, fhir: {guide: %s, exchange: hosted}}
              partners.mail: {name: Mail, refers-to: [centre], default-recipient: centre, direct: {address: %s, via: endpoint, certificates: ['%s'], payload: ccda}}
              """
                  .formatted(
                      Recipients.GUIDE,
                      network.secure.address(),
                      site.folder.resolve("direct/secure.pem")));
      Setup setup = Setup.load(site.config);
      LongFunction<String> bundle = translated(setup, "centre");
      LongFunction<String> document = translated(setup, "mail");
      site.start();

      measure(site, "v2", null);
      measure(
          site,
          "FHIR",
          number -> {
            GatewayClient.Reply reply =
                site.ports.call("POST", "ehr", "/$process-message", bundle.apply(number));
            assertThat(reply.status()).as(reply.body()).isEqualTo(200);
          });
      measure(
          site,
          "C-CDA",
          number ->
              network.secure.send(
                  network.secure.mail("", Order360x.file("referral.xml", document.apply(number)))));
    }
  }

  private static void measure(Site site, String format, LongConsumer referrer) throws Exception {
    site.load.referBy(referrer);
    site.load.flow(Benchmark.WARM, "centre");
    System.out.printf(
        "referrer, %s: %.1f/s%n", format, site.load.flow(Benchmark.MEASURED, "centre").rate());
  }

  /** Translated beforehand. Each use gets a patient, a referral number and ids of its own. */
  private static LongFunction<String> translated(Setup setup, String recipient) {
    Preview preview = new Preview(setup, null, setup.directory().byId(recipient).orElseThrow());
    List<String> patterns =
        LongStream.range(FIRST, FIRST + PATTERNS)
            .mapToObj(
                number ->
                    preview
                        .translate(VariedReferrals.referral(number, "centre"))
                        .text()
                        .replace("-" + number + "-", "-@number-")
                        .replaceAll("\\p{XDigit}{8}(?=(-\\p{XDigit}{4}){3}-)", "@id"))
            .toList();
    return number ->
        patterns
            .get((int) (number % PATTERNS))
            .replace("@number", Long.toString(number))
            .replace("@id", "%08x".formatted(number));
  }
}
