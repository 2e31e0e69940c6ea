package io.referralgateway.channel.direct;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.channel.Probe;
import io.referralgateway.channel.email.MailAccount;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.format.direct.smime.Certificates;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.NumberWords;
import jakarta.mail.Folder;
import jakarta.mail.MessagingException;
import jakarta.mail.Session;
import jakarta.mail.Store;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.springframework.web.util.UriUtils;

/**
 * Tries the HISP's servers, or a partner's certificate and mail server. No mail is sent or read.
 */
public final class DirectProbe {
  /** What a step asks of a mail server. */
  private interface Talk {
    String run() throws MessagingException;
  }

  private final Probe probe;
  private final Settings settings;

  public DirectProbe(Probe probe, Settings settings) {
    this.probe = probe;
    this.settings = settings;
  }

  public void run(DirectLink link) {
    if (settings.direct().wayTo(link) == DirectLink.Via.ENDPOINT) {
      asEndpoint(link, requireNonNull(settings.direct().endpoint()));
      return;
    }
    DirectSettings.Hisp hisp = requireNonNull(settings.direct().hisp());
    MailServer smtp = MailServer.of(requireNonNull(hisp.smtp()), hisp).under(settings);
    MailAccount account = MailAccount.of(hisp, settings);
    talk(
        smtp,
        "sign-in",
        () -> {
          smtp.connect(hisp.address(), account, probe.timeout()).close();
          return "signed in over TLS as " + hisp.login();
        });
    if (hisp.imap() != null) {
      MailServer imap = MailServer.of(hisp.imap(), hisp).under(settings);
      talk(imap, "mailbox", () -> openMailbox(imap, hisp, account));
    }
  }

  private String openMailbox(MailServer imap, DirectSettings.Hisp hisp, MailAccount account)
      throws MessagingException {
    try (Store store =
        Session.getInstance(imap.properties(hisp.address(), account, probe.timeout()))
            .getStore(imap.protocol())) {
      store.connect(imap.host(), imap.port(), account.name(), account.secret());
      Folder folder = store.getFolder(DirectStartup.folderOf(hisp));
      folder.open(Folder.READ_ONLY);
      return "opened over TLS, with "
          + NumberWords.count(folder.getMessageCount(), "mail", "mails")
          + " in it";
    }
  }

  private void asEndpoint(DirectLink link, DirectSettings.Endpoint endpoint) {
    EndpointKeys keys = new EndpointKeys(endpoint, probe.timeout());
    String to = link.address().toLowerCase(Locale.ROOT);
    URI address = URI.create("mailto:" + UriUtils.encodePath(to, UTF_8));
    probe.step(
        address,
        "Direct certificate",
        () -> {
          try {
            X509Certificate certificate = keys.certificateOf(to, link);
            var unused =
                CertifiedKey.choose(
                    keys.identities(),
                    settings.direct().address(DirectLink.Via.ENDPOINT),
                    Certificates.Use.SIGNING);
            return Certificates.label(certificate)
                + " is trusted, and valid until "
                + certificate.getNotAfter().toInstant().atOffset(ZoneOffset.UTC).toLocalDate();
          } catch (Refusal check) {
            throw DirectMailSender.failureOf(check);
          }
        });
    List<MailServer> servers = new ArrayList<>();
    probe.step(
        address,
        "mail server",
        () -> {
          servers.addAll(DirectMailSender.serversOf(to, link, settings, keys));
          return "it is " + servers.get(0).address();
        });
    servers.stream()
        .limit(1)
        .forEach(
            server ->
                talk(
                    server,
                    "greeting",
                    () -> {
                      server.connect(endpoint.address(), null, probe.timeout()).close();
                      return "it speaks SMTP";
                    }));
  }

  /** TLS is part of the talk, since it may begin only with STARTTLS. */
  private void talk(MailServer server, String step, Talk talk) {
    if (probe.reach(server.address(), server.port(), null)) {
      try {
        String words = talk.run();
        probe.step(server.address(), step, () -> words);
      } catch (MessagingException | OAuthTokens.NoTokenException cause) {
        DeliveryFailure failure = MailFailures.of(cause, settings.wayTo(server.address()));
        probe.step(
            server.address(),
            failure.forOperator().startsWith("TLS") ? "TLS" : step,
            () -> {
              throw failure;
            });
      }
    }
  }
}
