package io.referralgateway.channel.email;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.partner.Secret;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Waiting;
import jakarta.mail.MessagingException;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.subethamail.smtp.auth.EasyAuthenticationHandlerFactory;
import org.subethamail.smtp.server.SMTPServer;

/** A password and a mail in the clear go only to the HISP's own server, and only over TLS. */
@Tag("server")
class MailServerTest {
  private static final byte[] MAIL =
      "From: a@a.example\r\nMessage-ID: <1@a.example>\r\nCc: c@c.example\r\n\r\n.\r\nHello\r\n"
          .getBytes(UTF_8);

  @TempDir Path folder;
  private int limit = 1000;

  private final List<String> seen = new CopyOnWriteArrayList<>();

  @Test
  void aMailGoesUnchangedAfterStarttlsAndALogin() throws Exception {
    send(Pki.issue("127.0.0.1"));
    assertThat(seen)
        .containsExactly("a@a.example:password", "b@b.example " + new String(MAIL, UTF_8));
  }

  @Test
  void aMailThatIsLongerThanTheServerSaysItTakesIsNotSent() {
    limit = 10;
    assertThatThrownBy(() -> send(Pki.issue("127.0.0.1")))
        .isInstanceOf(DeliveryFailure.class)
        .hasMessageContaining("more than the 10 that smtp://127.0.0.1:");
    assertThat(seen).containsExactly("a@a.example:password");
  }

  @Test
  void aServerWithoutTlsOrWithAnotherCertificateGetsNothing() {
    for (CertifiedKey offered :
        Arrays.asList(null, Pki.stranger("127.0.0.1"), Pki.issue("127.0.0.2"))) {
      assertThatThrownBy(() -> send(offered)).isInstanceOf(MessagingException.class);
    }
    assertThat(seen).isEmpty();
  }

  private void send(CertifiedKey serverKey) throws Exception {
    SMTPServer.Builder builder =
        SMTPServer.port(0)
            .bindAddress(InetAddress.getLoopbackAddress())
            .hostName("hisp.example")
            .insertReceivedHeaders(false)
            .requireAuth()
            .maxMessageSize(limit)
            .authenticationHandlerFactory(
                new EasyAuthenticationHandlerFactory(
                    (user, password, context) -> seen.add(user + ":" + password)))
            .messageHandler(
                (context, from, to, data) -> seen.add(to + " " + new String(data, UTF_8)));
    if (serverKey != null) {
      KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
      keys.init(
          KeyStore.getInstance(
              Pki.pkcs12(folder.resolve("tls.p12"), serverKey, "changeit").toFile(),
              "changeit".toCharArray()),
          "changeit".toCharArray());
      SSLContext tls = SSLContext.getInstance("TLS");
      tls.init(keys.getKeyManagers(), null, null);
      builder
          .enableTLS()
          .startTlsSocketFactory(
              socket -> {
                SSLSocket secured =
                    (SSLSocket) tls.getSocketFactory().createSocket(socket, null, true);
                secured.setUseClientMode(false);
                return secured;
              });
    }
    SMTPServer server = builder.build();
    server.start();
    try {
      URI address = URI.create("smtp://127.0.0.1:" + server.getPortAllocated());
      List<String> anchors =
          List.of(
              Pki.pem(folder.resolve("anchor.pem"), Pki.ROOT.identity().certificate()).toString());
      DirectSettings.Hisp hisp =
          new DirectSettings.Hisp(
              "a@a.example",
              null,
              Secret.of("password"),
              null,
              address,
              anchors,
              Duration.ZERO,
              DirectSettings.Mdns.NONE,
              null,
              null,
              null);
      MailServer.of(address, hisp)
          .send(
              MAIL,
              "a@a.example",
              "b@b.example",
              MailAccount.of(hisp, Setup.none().settings()),
              Waiting.PATIENCE);
    } finally {
      server.stop();
    }
  }
}
