package io.referralgateway.channel.direct;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.channel.email.MailAccount;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.partner.Secret;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Bytes;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.MessagingException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A HISP that has no mailbox for the gateway, and hands it each mail by SMTP. */
@Tag("server")
class HispPushTest {
  private static final int PORT = GatewayClient.freePort();
  private static final MllpPeer REHAB = new MllpPeer(0);
  @TempDir static Path folder;
  private static DirectNetwork direct;
  private static SeparateGateway gateway;

  @BeforeAll
  static void start() {
    direct = new DirectNetwork(folder);
    gateway = new SeparateGateway(folder);
    gateway.start(
        direct
                .asHisp()
                .replaceFirst(
                    "imap: '.*?'",
                    "max-mail-size: 60KB, push: {listen: "
                        + PORT
                        + ", ssl-bundle: own, username: hisp, password: push-secret-token}")
            + """
            partners:
              ehr: {name: EHR, refers-to: [rehab], default-recipient: rehab, direct.address: referrals@ehr.example}
              rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: 'mllp://127.0.0.1:%d'}}
              clinic: {name: Clinic, refers-to: [mailed], hl7v2.facility: CLINIC}
              mailed: {name: Mailed, direct: {address: intake@diet.example, confirm: none}}
            """
                .formatted(REHAB.port()),
        "spring.ssl.bundle.jks.own.keystore: {location: '"
            + folder.resolve("tls.p12")
            + "', password: changeit}\n");
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    direct.close();
    REHAB.close();
  }

  private static void push(Bytes mail, String to, String password) throws MessagingException {
    DirectSettings.Hisp account =
        new DirectSettings.Hisp(
            "hisp",
            null,
            Secret.of(password),
            null,
            null,
            List.of(folder.resolve("anchor.pem").toString()),
            Duration.ZERO,
            DirectSettings.Mdns.NONE,
            null,
            null,
            null);
    MailServer.of(URI.create("smtp://127.0.0.1:" + PORT), account)
        .send(
            mail.array(),
            "relay@hisp.example",
            to,
            MailAccount.of(account, Setup.none().settings()),
            Waiting.PATIENCE);
  }

  private static Bytes referral(Order360x order) {
    return direct.ehr.mail("", Order360x.file("order.hl7", order.omg()));
  }

  @Test
  void aPushedReferralIsTakenAndConfirmed() throws MessagingException {
    Order360x order = Order360x.any();
    Bytes mail = referral(order);
    push(mail, DirectNetwork.MAILBOX, "push-secret-token");

    assertThat(REHAB.awaitMessages(order.ref().number, 1).get(0).get("PID-5.1"))
        .isEqualTo(Ref.SURNAME);
    assertThat(
            direct.ehr.awaitReports(MailHeaders.of(mail.array()).messageId(), 1).get(0).outcome())
        .isEqualTo(DeliveryReport.Outcome.DISPATCHED);
  }

  @Test
  void nothingIsTakenWithoutTlsAndThePasswordOrForAnotherAddress() throws IOException {
    Bytes mail = referral(Order360x.any());
    assertThat(DirectNetwork.submit(PORT, DirectNetwork.MAILBOX, mail.array())).startsWith("530");
    assertThatThrownBy(() -> push(mail, DirectNetwork.MAILBOX, "guessed"))
        .isInstanceOf(AuthenticationFailedException.class);
    assertThatThrownBy(() -> push(mail, "other@elsewhere.example", "push-secret-token"))
        .rootCause()
        .hasMessageContaining("nothing is relayed");
    assertThatThrownBy(
            () ->
                MailServer.of(
                        URI.create("smtp://127.0.0.1:" + PORT),
                        gateway.bean(Setup.class).settings().direct().hisp())
                    .send(
                        mail.array(),
                        "a@hisp.example",
                        DirectNetwork.MAILBOX,
                        null,
                        Waiting.PATIENCE))
        .isInstanceOf(MessagingException.class);
    try (Socket plain = new Socket(InetAddress.getLoopbackAddress(), PORT)) {
      plain
          .getOutputStream()
          .write(
              "EHLO hisp.example\r\nAUTH PLAIN AGhpc3AAcHVzaC1zZWNyZXQtdG9rZW4=\r\nQUIT\r\n"
                  .getBytes(UTF_8));
      assertThat(new String(plain.getInputStream().readAllBytes(), UTF_8))
          .contains("STARTTLS", "530 ")
          .doesNotContain("235 ");
    }
    assertThat(
            gateway
                .database()
                .count(
                    "message WHERE '<' || control_id || '>' = '"
                        + MailHeaders.of(mail.array()).messageId()
                        + "'"))
        .isZero();
  }

  @Test
  void aStrangerIsToldOnceByMailAndTheHispGetsNoError() throws MessagingException {
    MailPeer stranger = direct.ehr.as("desk@stranger.example");
    push(stranger.mail("A referral"), DirectNetwork.MAILBOX, "push-secret-token");
    Waiting.until(
        stranger::inbox,
        mails ->
            mails.stream().anyMatch(mail -> mail.text().contains("not set up to take referrals")));
  }

  @Test
  void aMailThatIsTooLargeForTheHispIsHeldWithTheLimit() {
    byte[] scan = new byte[80_000];
    new Random(1).nextBytes(scan);
    Ref ref =
        Ref.to("mailed")
            .plus(
                "OBX|1|ED|11488-4^Note^LN||^AP^PDF^Base64^"
                    + Base64.getEncoder().encodeToString(scan)
                    + "||||||F");
    gateway.client.refer(ref);

    assertThat(
            Waiting.until(
                () -> CommandRun.of("held", "--config", gateway.config()).out(),
                list -> list.contains(ref.number)))
        .containsPattern(
            "held\tmailed.*the mail has [\\d,]+ bytes, which is more than the 61,440 of"
                + " gateway.direct.hisp.max-mail-size");
    assertThat(direct.dietitian.about(ref)).isEmpty();
  }
}
