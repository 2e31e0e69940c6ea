package io.referralgateway.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.support.Pki;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.FhirPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLServerSocket;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.Enumerations;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands with which an engineer starts a site and tries a partner. */
@Tag("server")
class InitAndPartnerTest {
  @TempDir Path folder;

  @Test
  void initWritesASiteThatWorksAndReplacesNothing() throws IOException {
    Path site = folder.resolve("St Anne's site");
    Path config = site.resolve("gateway.yml");
    assertThat(CommandRun.of("init", site).out()).contains("serve --config", "partner test ID");

    CommandRun check = CommandRun.of("check", "--config", config);
    assertThat(check.out()).contains("no faults in 2 partners");
    assertThat(check.err()).isEmpty();
    assertThat(CommandRun.of("test", site).out()).contains("1 passed, 0 failed");
    assertThat(CommandRun.of("partner", "test", "clinic", "--config", config).out())
        .contains(site.resolve("updates") + " can be made");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(config)))
        .isEqualTo("rw-------");

    assertThat(Setup.load(config).settings().keysetFile().orElseThrow()).exists().hasParent(site);

    String written = Files.readString(config);
    assertThat(CommandRun.of("init", site).status()).isEqualTo(2);
    assertThat(config).hasContent(written);
    assertThat(CommandRun.of("init", folder.resolve("other")).status()).isZero();
    assertThat(
            Stream.of(config, folder.resolve("other/gateway.yml"))
                .flatMap(file -> Setup.load(file).directory().all().stream())
                .flatMap(partner -> partner.tokens().stream()))
        .hasSize(4)
        .doesNotHaveDuplicates();
    assertThat(CommandRun.of("init", config.resolve("below")).err()).contains("cannot write there");
  }

  private CommandRun test(String gateway, String partner) throws IOException {
    Path anchor = Pki.pem(folder.resolve("trusted.pem"), Pki.ROOT.identity().certificate());
    return CommandRun.of(
        "partner",
        "test",
        "one",
        "--config",
        Files.writeString(
            folder.resolve("gateway.yml"),
            "spring.ssl.bundle.pem.trust.truststore.certificate: '%s'\ngateway:\n  http.listen: 8080\n%s  partners.one: {name: One, ssl-bundle: trust, %s}\n"
                .formatted(anchor, gateway.indent(2), partner)));
  }

  private static void assertFails(CommandRun run, String step, String words) {
    assertThat(run.status()).as(run.out() + run.err()).isOne();
    assertThat(run.out())
        .containsPattern("FAILED " + step + ": .*" + Pattern.quote(words))
        .contains("failed at the step \"" + step + "\"")
        .doesNotContain("secret-token");
  }

  private CommandRun mllps(CertifiedKey shown, boolean needsCertificate) throws IOException {
    try (SSLServerSocket server =
        (SSLServerSocket)
            Pki.tls(shown)
                .getServerSocketFactory()
                .createServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
      server.setNeedClientAuth(needsCertificate);
      var unused =
          CompletableFuture.runAsync(
              () -> {
                while (!server.isClosed()) {
                  try (Socket socket = server.accept()) {
                    assertThat(socket.getInputStream().read()).isNegative();
                  } catch (IOException refused) {
                    /* The next connection is another step. */
                  }
                }
              },
              task -> new Thread(task).start());
      return test(
          "", "hl7v2: {facility: ONE, send-to: 'mllps://127.0.0.1:" + server.getLocalPort() + "'}");
    }
  }

  @Test
  void eachStepOfAConnectionIsNamedWhenItFails() throws IOException {
    assertFails(
        test(
            "",
            "hl7v2: {facility: ONE, send-to: 'mllp://127.0.0.1:" + GatewayClient.freePort() + "'}"),
        "connection",
        "nothing listens there");
    assertFails(
        mllps(Pki.stranger("127.0.0.1"), false), "TLS", "does not chain to a trusted anchor");
    assertFails(mllps(Pki.expired("127.0.0.1"), false), "TLS", "has expired");
    assertFails(mllps(Pki.issue("127.0.0.2"), false), "TLS", "is for another name");
    assertFails(mllps(Pki.issue("127.0.0.1"), true), "TLS", "client certificate");
    assertThat(mllps(Pki.issue("127.0.0.1"), false).out())
        .contains("ok     TLS: TLSv1.3", "has passed");
    assertThat(test("", "inbox: true").out()).contains("nothing to try");
    assertThat(
            CommandRun.of("partner", "test", "two", "--config", folder.resolve("gateway.yml"))
                .status())
        .isEqualTo(2);
  }

  /** No test may ask a real DNS, so this one starts from the exception. */
  @Test
  void anUnknownNameIsToldFromAClosedPort() {
    assertThat(
            ConnectionFault.of(
                    new IOException(new UnknownHostException("ehr.example")),
                    "mllp://ehr.example:2575")
                .orElseThrow())
        .hasMessageStartingWith("the name in mllp://ehr.example:2575 is not known");
  }

  @Test
  void aFhirServerIsAskedForATokenAndItsCapabilitiesAndNothingElse() throws IOException {
    try (FhirPeer server = new FhirPeer(0)) {
      String partner =
          "fhir: {guide: pa-1.0.1, exchange: transaction, send-to: 'http://127.0.0.1:%d/fhir', oauth: {token-url: 'http://127.0.0.1:%1$d/token', client-id: a, client-secret: a-secret-token}}"
              .formatted(server.port());
      server.at(
          "/token", FhirPeer.answers(400, "application/json", "{\"error\": \"invalid_client\"}"));
      assertFails(test("", partner), "token", "invalid_client");
      server.at(
          "/token",
          FhirPeer.answers(
              200,
              "application/json",
              "{\"access_token\": \"given-secret-token\", \"token_type\": \"Bearer\"}"));
      server.at("/fhir/Task", FhirPeer.fails(401));
      assertFails(test("", partner), "token", "does not take the token");
      server.at("/fhir/Task", FhirPeer.answers(200, new Bundle()));
      assertFails(test("", partner), "capabilities", "HTTP 404");
      server.at("/fhir/metadata", FhirPeer.answers(200, "text/html", "<html>Sign in</html>"));
      assertFails(test("", partner), "capabilities", "no CapabilityStatement");
      server.at(
          "/fhir/metadata",
          FhirPeer.answers(
              200, new CapabilityStatement().setFhirVersion(Enumerations.FHIRVersion._3_0_1)));
      assertFails(test("", partner), "capabilities", "speaks FHIR 3.0.1");
      server.at(
          "/fhir/metadata",
          FhirPeer.answers(
              200, new CapabilityStatement().setFhirVersion(Enumerations.FHIRVersion._4_0_1)));

      assertThat(test("", partner).out())
          .contains("the server takes it", "does not declare transactions", "has passed");
      assertThat(server.receivedAt("/fhir")).allSatisfy(call -> assertThat(call.body()).isEmpty());
    }
  }

  @Test
  void theMailboxAndTheDirectCertificateAreTriedWithoutAMail() throws IOException {
    try (DirectNetwork direct = new DirectNetwork(folder)) {
      String partner = "direct.address: desk@far.example";
      assertThat(test(direct.asHisp(), partner).out())
          .contains(
              "ok     sign-in", "ok     mailbox: opened over TLS, with 0 mails", "has passed");
      assertFails(
          test(direct.asHisp().replaceFirst("(imaps://[^']*)", "$1/Lost"), partner),
          "mailbox",
          "no such folder");
      assertFails(
          test(direct.asHisp().replaceFirst(", tls-anchors: \\[.*]", ""), partner),
          "TLS",
          "tls-anchors");
      direct.lockMailbox(true);
      assertFails(
          test(direct.asHisp(), partner),
          "sign-in",
          "did not accept gateway.direct.hisp.username and password");

      String endpoint =
          "direct.endpoint: {address: %s, listen: 2525, keys: [{file: '%s/gateway.p12', password: key-secret-token}], anchors: ['%2$s/anchor.pem'], dns: %d, relay: 'smtp://127.0.0.1:%s'}"
              .formatted(
                  DirectNetwork.ENDPOINT,
                  folder,
                  direct.dns.address().getPort(),
                  StringUtils.substringBetween(direct.ports(), "relay: ", ","));
      assertFails(
          test(endpoint, partner),
          "Direct certificate",
          "no certificate was found for desk@far.example");
      direct.dns.addCertificate("far.example", Pki.issue("far.example"));
      assertThat(test(endpoint, partner).out())
          .contains("is trusted", "it speaks SMTP", "has passed");
      assertThat(direct.mailsFor("desk@far.example")).isEmpty();
    }
  }
}
