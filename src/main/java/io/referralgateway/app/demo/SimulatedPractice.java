package io.referralgateway.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.Letter;
import io.referralgateway.format.direct.mail.Mail;
import io.referralgateway.format.direct.mail.MailReader;
import io.referralgateway.format.direct.payload.Contents;
import io.referralgateway.format.direct.smime.Decrypter;
import io.referralgateway.format.direct.smime.Identity;
import io.referralgateway.format.direct.smime.Sealer;
import io.referralgateway.format.direct.smime.Signed;
import io.referralgateway.format.direct.smime.Trust;
import io.referralgateway.format.hl7v2.V2Bytes;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Enclosure;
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
  private final Settings.Bounds limits = Setup.none().settings().limits();
  private final Identity own;
  private final Identity gateway;
  private final Trust trust;
  private final int gatewayPort;
  private final SMTPServer server;
  private final CountDownLatch completed = new CountDownLatch(1);

  /** Leaves the gateway's key, the anchor and the practice's certificate in the folder. */
  SimulatedPractice(Consumer<String> say, Path folder, int gatewayPort) throws IOException {
    this.say = say;
    this.gatewayPort = gatewayPort;
    TestAuthority authority = new TestAuthority("Demo anchor", null);
    own = authority.issue(ADDRESS);
    gateway = authority.issue(GATEWAY);
    trust = new Trust(authority.identity().chain(), List.of(), List.of(), true);
    TestAuthority.write(folder.resolve("anchor.pem"), authority.identity().certificate());
    TestAuthority.write(folder.resolve("gateway.pem"), gateway.key(), gateway.certificate());
    TestAuthority.write(folder.resolve("practice.pem"), own.certificate());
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
      List<Enclosure> files =
          List.of(
              Enclosure.of("order.hl7", null, order.getBytes(UTF_8)),
              Enclosure.of("referral-note.xml", null, document.getBytes(UTF_8)));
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
    Signed signed = Signed.verify(Decrypter.decrypt(sealed, List.of(own)));
    signed.requireSigner(GATEWAY, trust);
    Mail mail = new MailReader(limits.structure()).read(signed.mail().array());
    if (mail.report() != null) {
      Demo.tell(say, "The practice gets " + mail.report().words() + ".", "");
      return;
    }
    Contents contents = Contents.of(mail.enclosures(), limits, new Remarks());
    String status =
        contents.message().map(file -> V2Bytes.decode(file.bytes()).text()).orElse(mail.text());
    Demo.tell(
        say,
        "The practice gets an XDM package with "
            + contents.documents().stream()
                .map(each -> "a " + each.title() + " and ")
                .collect(joining())
            + "this message, and confirms it by MDN:",
        status);
    send(letter(mail.heading().messageId()).dispatched());
    if (status.contains("|CM|")) {
      completed.countDown();
    }
  }

  private static Letter letter(String inReplyTo) {
    return Letter.of(ADDRESS, GATEWAY, UUID.randomUUID().toString(), Instant.now(), inReplyTo);
  }

  private void send(Bytes mail) {
    try {
      MailServer.plain("127.0.0.1", gatewayPort)
          .send(
              Sealer.seal(mail.array(), own, gateway.certificate(), false),
              ADDRESS,
              GATEWAY,
              null,
              TIMEOUT);
    } catch (MessagingException e) {
      say.accept("The gateway did not take the practice's mail: " + e.getMessage());
    }
  }
}
