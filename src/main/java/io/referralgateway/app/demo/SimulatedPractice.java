package io.referralgateway.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.direct.mail.MailReader;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.payload.MailContents;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.Decrypter;
import io.referralgateway.format.direct.smime.SignedMail;
import io.referralgateway.format.direct.smime.SmimeWriter;
import io.referralgateway.format.direct.smime.TrustAnchors;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import jakarta.mail.MessagingException;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.subethamail.smtp.server.SMTPServer;

/** A practice's EHR that speaks 360X over Direct, with keys that are made for this run. */
final class SimulatedPractice implements AutoCloseable {
  private static final String ADDRESS = "referrals@direct.hillview.example";
  private static final String GATEWAY = "referrals@direct.gateway.example";
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final Consumer<String> say;
  private final Settings.Limits limits = Setup.none().settings().limits();
  private final CertifiedKey own;
  private final CertifiedKey gateway;
  private final TrustAnchors trust;
  private final int gatewayPort;
  private final SMTPServer server;
  private final CountDownLatch completed = new CountDownLatch(1);

  /** Leaves the gateway's key, the anchor and the practice's certificate in the folder. */
  SimulatedPractice(Consumer<String> say, Path folder, int gatewayPort) throws IOException {
    this.say = say;
    this.gatewayPort = gatewayPort;
    DemoCertificateAuthority authority = new DemoCertificateAuthority("Demo anchor", null);
    own = authority.issue(ADDRESS);
    gateway = authority.issue(GATEWAY);
    trust = new TrustAnchors(authority.identity().chain(), List.of(), List.of(), true);
    DemoCertificateAuthority.write(
        folder.resolve("anchor.pem"), authority.identity().certificate());
    DemoCertificateAuthority.write(
        folder.resolve("gateway.pem"), gateway.key(), gateway.certificate());
    DemoCertificateAuthority.write(folder.resolve("practice.pem"), own.certificate());
    server =
        SMTPServer.port(0)
            .bindAddress(InetAddress.getLoopbackAddress())
            .hostName("direct.hillview.example")
            .insertReceivedHeaders(false)
            .messageHandler((context, from, to, data) -> take(data))
            .build();
    server.start();
  }

  int port() {
    return server.getPortAllocated();
  }

  void refer(String order, String document) {
    synchronized (say) {
      Demo.tell(
          say,
          "The practice sends a 360X order and a C-CDA, in a signed and encrypted mail:",
          order);
      List<AttachedFile> files =
          List.of(
              AttachedFile.of("order.hl7", null, order.getBytes(UTF_8)),
              AttachedFile.of("referral-note.xml", null, document.getBytes(UTF_8)));
      send(
          letter("")
              .write(
                  "Referral",
                  "Please see this patient.",
                  files,
                  DirectLink.Confirmation.DISPATCHED));
    }
  }

  boolean awaitCompletion(Duration patience) throws InterruptedException {
    return completed.await(patience.toSeconds(), TimeUnit.SECONDS);
  }

  @Override
  public void close() {
    server.stop();
  }

  private void take(byte[] sealed) {
    SignedMail signed = SignedMail.verify(Decrypter.decrypt(sealed, List.of(own)));
    signed.requireSigner(GATEWAY, trust);
    ParsedMail mail = new MailReader(limits.structure()).read(signed.mail().array());
    if (mail.report() != null) {
      Demo.tell(say, "The practice gets " + mail.report().words() + ".", "");
      return;
    }
    MailContents contents = MailContents.of(mail.enclosures(), limits.payload(), new Remarks());
    String status =
        contents.message().map(file -> V2ByteCodec.decode(file.bytes())).orElse(mail.text());
    Demo.tell(
        say,
        "The practice gets an XDM package with "
            + contents.documents().stream()
                .map(each -> "a " + each.title() + " and ")
                .collect(joining())
            + "this message, and confirms it by MDN:",
        status);
    send(letter(mail.headers().messageId()).dispatched());
    if (status.contains("|CM|")) {
      completed.countDown();
    }
  }

  private static OutgoingMail letter(String inReplyTo) {
    return OutgoingMail.of(
        ADDRESS, GATEWAY, UUID.randomUUID().toString(), Instant.now(), inReplyTo);
  }

  private void send(Bytes mail) {
    try {
      MailServer.plain("127.0.0.1", gatewayPort)
          .send(
              SmimeWriter.seal(mail.array(), own, gateway.certificate(), false),
              ADDRESS,
              GATEWAY,
              null,
              TIMEOUT);
    } catch (MessagingException e) {
      say.accept("The gateway did not take the practice's mail: " + e.getMessage());
    }
  }
}
