package io.referralgateway.channel.email;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.FhirPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.mail.MailAuthenticationException;

/** Notices and a HISP's mailbox, with TLS from the start and with OAuth tokens. */
@Tag("server")
class MailSignInTest {
  private static final String OWN = "gateway@mail.example";
  private static final String TOKEN = "issued-secret-token";

  @TempDir Path folder;

  /**
   * GreenMail takes the user's password as its token. This puts TLS with the tests' certificate
   * before it.
   */
  private static ServerSocket tlsBefore(int port) throws IOException {
    ServerSocket listener =
        Pki.tls(Pki.issue("127.0.0.1"))
            .getServerSocketFactory()
            .createServerSocket(0, 50, InetAddress.getLoopbackAddress());
    inBackground(
        () -> {
          while (true) {
            Socket outer = listener.accept();
            Socket inner = new Socket(InetAddress.getLoopbackAddress(), port);
            inBackground(() -> pass(outer, inner));
            inBackground(() -> pass(inner, outer));
          }
        });
    return listener;
  }

  private static long pass(Socket from, Socket to) throws IOException {
    try (from;
        to) {
      return from.getInputStream().transferTo(to.getOutputStream());
    }
  }

  private static void inBackground(Callable<?> work) {
    Thread thread = new Thread(new FutureTask<>(work));
    thread.setDaemon(true);
    thread.start();
  }

  @Test
  void aNoticeAndTheMailboxSignInWithAToken() throws Exception {
    GreenMail mail =
        new GreenMail(
            new ServerSetup[] {
              new ServerSetup(GatewayClient.freePort(), "127.0.0.1", "smtp"),
              new ServerSetup(GatewayClient.freePort(), "127.0.0.1", "imap")
            });
    mail.start();
    mail.setUser(OWN, OWN, TOKEN);
    try (ServerSocket smtp = tlsBefore(mail.getSmtp().getPort());
        ServerSocket imap = tlsBefore(mail.getImap().getPort());
        FhirPeer issuer = new FhirPeer(0);
        SeparateGateway gateway = new SeparateGateway(folder)) {
      Consumer<String> issue =
          token ->
              issuer.at(
                  "/token",
                  FhirPeer.answers(
                      200,
                      "application/json",
                      "{\"access_token\": \"%s\", \"token_type\": \"Bearer\", \"expires_in\": 3600}"
                          .formatted(token)));
      issue.accept("revoked");
      String way =
          "tls-anchors: ['%s'], oauth: {token-url: 'http://127.0.0.1:%d/token', client-id: gateway, client-secret: s}"
              .formatted(
                  Pki.pem(folder.resolve("anchor.pem"), Pki.ROOT.identity().certificate()),
                  issuer.port());
      gateway.start(
"""
mail: {host: 127.0.0.1, port: %2$d, implicit-tls: true, gather: 0, from: %1$s, %4$s}
direct.hisp: {address: %1$s, smtp: 'smtps://127.0.0.1:%2$d', imap: 'imaps://127.0.0.1:%3$d', poll: 100ms, %4$s}
partners.rehab: {name: Rehab, direct.address: intake@rehab.example}
"""
              .formatted(OWN, smtp.getLocalPort(), imap.getLocalPort(), way));
      Mailer mailer = gateway.bean(Mailer.class);
      assertThatThrownBy(() -> mailer.send(List.of(OWN), "Refused", ""))
          .isInstanceOf(MailAuthenticationException.class);
      issue.accept(TOKEN);
      mailer.send(List.of(OWN), "Taken", "A notice");
      Waiting.until(
          () -> gateway.bean(MessageSearch.class).find("", "", "", TimeSpan.ALWAYS, "", 10).rows(),
          rows -> rows.size() == 1);
      CommandRun test = CommandRun.of("partner", "test", "rehab", "--config", gateway.config());
      assertThat(test.status()).as(test.out()).isZero();
    } finally {
      mail.stop();
    }
  }

  @Test
  void port465BeginsWithTls() throws IOException {
    Settings.Mail mail =
        Setup.load(
                Files.writeString(
                    folder.resolve("465.yml"),
                    "gateway: {mail: {host: 127.0.0.1, port: 465, from: a@a.example}, partners.a:"
                        + " {name: A, hl7v2.facility: A}}"))
            .settings()
            .mail();
    assertThat(MailServer.of(mail).address()).hasToString("smtps://127.0.0.1:465");
  }
}
