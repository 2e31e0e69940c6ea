package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.PeerPrograms;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import jakarta.mail.internet.MimeMessage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The packaged jar against the Direct Project's reference agent and IPF, each in a JVM of its own.
 */
@Tag("jar")
class DirectPeersIT {
  private static final String PRACTICE = "desk@agent.example";
  private static final String CONFIG =
      """
      gateway:
        mllp.listen: %d
        direct.endpoint:
          address: referrals@direct.gateway.example
          listen: %d
          keys: [{file: gateway.p12, password: changeit}]
          anchors: [anchor.pem]
        partners:
          clinic:
            name: Example Clinic
            time-zone: UTC
            refers-to: [agent]
            hl7v2: {facility: CLINIC, send-to: "mllp://127.0.0.1:%d"}
          agent:
            name: Example Practice & Sons
            refers-to: [clinic]
            default-recipient: clinic
            direct: {address: desk@agent.example, certificates: [agent.pem], send-to: "smtp://127.0.0.1:%d", confirm: processed}
      """;

  @TempDir Path folder;

  private final GatewayClient client = GatewayClient.onFreePorts();
  private final int listener = GatewayClient.freePort();
  private final GreenMail server =
      new GreenMail(new ServerSetup(GatewayClient.freePort(), "127.0.0.1", "smtp"));

  @Test
  void eachOpensWhatTheOtherSendsAndIpfReadsThePackages() throws Exception {
    List<String> agent = PeerPrograms.program("direct-agent", "DirectAgent");
    CertifiedKey gatewayKey = Pki.issue("direct.gateway.example");
    CertifiedKey agentKey = Pki.issue(PRACTICE);
    Pki.pem(folder.resolve("anchor.pem"), Pki.ROOT.identity().certificate());
    Pki.pem(folder.resolve("gateway.pem"), gatewayKey.certificate());
    Pki.pem(folder.resolve("agent.pem"), agentKey.certificate());
    Pki.pkcs12(folder.resolve("gateway.p12"), gatewayKey, "changeit");
    Pki.pkcs12(folder.resolve("agent.p12"), agentKey, "changeit");
    Order360x order = Order360x.any();
    Ref ref = Ref.to("agent").plus("OBX|1|ED|X^Scan||^AP^PDF^Base64^JVBERi0x||||||F");
    OutgoingMail letter =
        OutgoingMail.of(PRACTICE, DirectNetwork.ENDPOINT, order.id(), Instant.now(), "");
    Files.write(
        folder.resolve("request.out"),
        letter
            .write(
                "Überweisung",
                "Grüße",
                List.of(order.request()),
                DirectLink.Confirmation.DISPATCHED)
            .array());

    server.start();
    try (MllpPeer clinic = new MllpPeer(0);
        Jar gateway =
            new Jar(
                folder,
                "serve",
                "--config",
                Files.writeString(
                    folder.resolve("gateway.yml"),
                    CONFIG.formatted(
                        client.mllpPort(), listener, clinic.port(), server.getSmtp().getPort())))) {
      run(agent, "agent.example", "request.out");
      gateway.ready();
      submit("request.out.done");
      Hl7 referral = clinic.awaitMessages(order.ref().number, 1).get(0);
      assertThat(referral.get("PID-5.1")).isEqualTo(Ref.SURNAME);
      assertThat(referral.notes())
          .anyMatch(note -> note.contains("Überweisung") && note.contains("Grüße"));
      awaitMails(2);

      assertThat(
              client
                  .send(new Order360x(order.ref(), "CLINIC").osu("SC", "CM", "").getBytes(UTF_8))
                  .get("MSA-1"))
          .isEqualTo("AA");
      awaitMails(3);
      client.refer(ref);
      awaitMails(4);
      run(agent, "agent.example", "0.in", "1.in", "2.in", "3.in");
      assertThat(Stream.of(0, 1).map(nth -> opened(nth).report().said()))
          .containsExactly("processed", "dispatched");
      assertThat(MailPeer.v2(opened(2)).get("ORC-5")).isEqualTo("CM");
      assertThat(MailPeer.v2(opened(3)).number()).isEqualTo(ref.number);

      submit("2.in.mdn");
      submit("3.in.mdn");
      assertThat(StringUtils.countMatches(gateway.output(), "is an MDN that says processed"))
          .isEqualTo(2);
      assertThat(gateway.output()).doesNotContain("ERROR", "WARN", Ref.SURNAME);
    } finally {
      server.stop();
    }

    Files.write(folder.resolve("outcome.zip"), opened(2).enclosures().get(0).bytes());
    Files.write(folder.resolve("request.zip"), opened(3).enclosures().get(0).bytes());
    String outcome = " MRN-%1$s %1$s".formatted(order.ref().number);
    String request = " MRN-%1$s %1$s".formatted(ref.number);
    assertThat(
            run(PeerPrograms.program("ipf", "XdmReader"), "outcome.zip", "request.zip")
                .lines()
                .filter(line -> line.matches("(set|entry) .*")))
        .containsExactly(
            "set to " + PRACTICE,
            "entry DOC00001.HL7 whole x-application/hl7-v2+er7 urn:ihe:pcc:360x:hl7:OSU:O51:2017"
                + outcome,
            "entry DOC00002.XML whole text/xml urn:hl7-org:sdwg:ccda-structuredBody:2.1" + outcome,
            "set to " + PRACTICE,
            "entry DOC00001.HL7 whole x-application/hl7-v2+er7 urn:ihe:pcc:360x:hl7:OMG:O19:2017"
                + request,
            "entry DOC00002.XML whole text/xml urn:hl7-org:sdwg:ccda-structuredBody:2.1" + request,
            "entry DOC00003.PDF whole application/pdf urn:ihe:iti:xds:2017:mimeTypeSufficient"
                + request);
  }

  @CanIgnoreReturnValue
  private String run(List<String> program, Object... words) throws IOException {
    try (Jar peer = new Jar(folder, program, words)) {
      int status = peer.exitStatus();
      assertThat(status).as(peer.output()).isZero();
      return peer.output();
    }
  }

  private void submit(String file) throws IOException {
    assertThat(
            DirectNetwork.submit(
                listener, DirectNetwork.ENDPOINT, Files.readAllBytes(folder.resolve(file))))
        .isEmpty();
  }

  private void awaitMails(int count) throws Exception {
    MimeMessage[] mails =
        Waiting.until(server::getReceivedMessages, found -> found.length == count);
    for (int i = 0; i < count; i++) {
      Files.write(folder.resolve(i + ".in"), Mime.bytes(mails[i]));
    }
  }

  private ParsedMail opened(int nth) {
    return MailPeer.read(Unchecked.get(() -> Files.readAllBytes(folder.resolve(nth + ".in.done"))));
  }
}
