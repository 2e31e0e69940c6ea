package io.referralgateway.support.peer;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import jakarta.mail.MessagingException;
import jakarta.mail.Transport;
import jakarta.mail.internet.InternetAddress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * What is around the shared gateway for Direct: GreenMail as its HISP and as every partner's mail
 * server, a DNS server, and keys.
 */
public final class DirectNetwork implements AutoCloseable {
  public static final String MAILBOX = "gateway@hisp.example";
  public static final String ENDPOINT = "referrals@direct.gateway.example";

  private static final String PASSWORD = "hisp&secret-token ?{{x}}";

  public final int listenerPort = GatewayClient.freePort();
  public final DnsPeer dns = new DnsPeer();
  public final CertifiedKey gateway = Pki.issue("direct.gateway.example");
  public final MailPeer ehr = new MailPeer(this, "referrals@ehr.example", null);
  public final MailPeer rehab = new MailPeer(this, "intake@rehab.example", null);
  public final MailPeer dietitian = new MailPeer(this, "intake@diet.example", null);
  public final MailPeer secure =
      new MailPeer(this, "desk@secure.example", Pki.issue("desk@secure.example"));
  final GreenMail server;
  private final Path anchor;

  public DirectNetwork(Path folder) {
    Unchecked.get(() -> Files.createDirectories(folder));
    anchor = folder.resolve("anchor.pem").toAbsolutePath();
    Pki.pem(anchor, Pki.ROOT.identity().certificate());
    Pki.pem(folder.resolve("secure.pem"), secure.identity().certificate());
    Pki.pkcs12(folder.resolve("gateway.p12"), gateway, "key-secret-token");
    System.setProperty(
        "greenmail.tls.keystore.file",
        Pki.pkcs12(folder.resolve("tls.p12"), Pki.issue("127.0.0.1"), "changeit").toString());
    server =
        new GreenMail(
            Stream.of("smtp", "smtps", "imaps")
                .map(
                    protocol -> {
                      ServerSetup setup =
                          new ServerSetup(GatewayClient.freePort(), "127.0.0.1", protocol);
                      setup.setServerStartupTimeout(Waiting.PATIENCE.toMillis());
                      return setup;
                    })
                .toArray(ServerSetup[]::new));
    server.start();
    server.setUser(MAILBOX, PASSWORD);
  }

  /**
   * The keys under gateway by which another gateway than the shared one has this network as its
   * HISP.
   */
  public String asHisp() {
    return "direct.hisp: {address: %s, password: '%s', imap: 'imaps://127.0.0.1:%d', smtp: 'smtps://127.0.0.1:%d', tls-anchors: ['%s'], poll: 200ms}\n"
        .formatted(
            MAILBOX, PASSWORD, server.getImaps().getPort(), server.getSmtps().getPort(), anchor);
  }

  /** The same for a gateway that is an endpoint. */
  public String asEndpoint() {
    return "direct.endpoint: {address: %s, listen: %d, keys: [{file: '%s', password: key-secret-token}], anchors: ['%s'], dns: '127.0.0.1:%d', relay: 'smtp://127.0.0.1:%d'}\n"
        .formatted(
            ENDPOINT,
            listenerPort,
            anchor.resolveSibling("gateway.p12"),
            anchor,
            dns.address().getPort(),
            server.getSmtp().getPort());
  }

  /** Has the HISP refuse the gateway's password, or take it again. */
  public void lockMailbox(boolean locked) {
    server.getUserManager().getUserByEmail(MAILBOX).setPassword(locked ? "another" : PASSWORD);
  }

  @Override
  public void close() throws IOException {
    server.stop();
    dns.close();
  }

  public String ports() {
    return "imaps: %d, smtps: %d, relay: %d, listener: %d, dns: %d"
        .formatted(
            server.getImaps().getPort(),
            server.getSmtps().getPort(),
            server.getSmtp().getPort(),
            listenerPort,
            dns.address().getPort());
  }

  /** The mails that the server has for an address, as they came. */
  public List<byte[]> mailsFor(String address) {
    return mailsFor(address, 0);
  }

  /** Without the first so many. */
  public List<byte[]> mailsFor(String address, int skipped) {
    return Stream.ofNullable(server.getUserManager().getUserByEmail(address))
        .map(user -> Unchecked.get(() -> server.getManagers().getImapHostManager().getInbox(user)))
        // Copied in one step, since the server adds to this list.
        .flatMap(inbox -> List.copyOf(inbox.getMessages()).stream())
        .skip(skipped)
        .map(stored -> Unchecked.get(() -> Mime.bytes(stored.getMimeMessage())))
        .toList();
  }

  public void emptyMailbox() {
    Unchecked.get(
            () ->
                server
                    .getManagers()
                    .getImapHostManager()
                    .getInbox(server.getUserManager().getUserByEmail(MAILBOX)))
        .deleteAllMessages();
  }

  /** Puts a mail into the gateway's mailbox, as its HISP would. */
  public void toMailbox(byte[] mail) {
    assertThat(submit(server.getSmtp().getPort(), MAILBOX, mail)).isEmpty();
  }

  /** Gives the listener's refusal, or nothing. */
  public String toListener(byte[] mail) {
    return submit(listenerPort, ENDPOINT, mail);
  }

  public static String submit(int port, String to, byte[] mail) {
    // Unlike the gateway, this sender does not heed the size that the server announces.
    try (Transport server =
        MailServer.plain("127.0.0.1", port)
            .connect("envelope@sender.example", null, Waiting.PATIENCE)) {
      server.sendMessage(Mime.parse(mail), InternetAddress.parse(to));
      return "";
    } catch (MessagingException refused) {
      return Throwables.getRootCause(refused).getMessage().strip();
    }
  }
}
