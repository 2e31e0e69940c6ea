package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.channel.email.MailAccount;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.Setup;
import io.referralgateway.config.SetupChanged;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.text.Texts;
import jakarta.mail.PasswordAuthentication;
import java.util.Map;
import java.util.Optional;
import org.apache.camel.component.mail.MailAuthenticator;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/**
 * Starts the SMTP listeners of the Direct endpoint and for a HISP that pushes, and the reader of
 * the HISP's mailbox.
 */
@Component
final class DirectStartup implements ProtocolStartup {
  private final Settings settings;
  private final RouteTemplates templates;

  private final SmtpListener smtp;
  private final ObjectProvider<MailAccount> hispAccount;
  private final ObjectProvider<EndpointKeys> keys;

  DirectStartup(
      Setup setup,
      RouteTemplates templates,
      SmtpListener smtp,
      ObjectProvider<EndpointKeys> keys,
      ObjectProvider<MailAccount> hispAccount) {
    this.hispAccount = hispAccount;

    this.keys = keys;
    this.settings = setup.settings();
    this.templates = templates;

    this.smtp = smtp;
  }

  @Override
  public void startReceiving() {
    Optional.ofNullable(settings.direct().endpoint()).ifPresent(smtp::start);
    Optional.ofNullable(settings.direct().hisp())
        .ifPresent(
            hisp -> {
              Optional.ofNullable(hisp.push()).ifPresent(smtp::start);
              if (hisp.imap() != null) {
                startMailbox(hisp);
              }
            });
  }

  @EventListener
  void renewKeys(SetupChanged change) {
    Optional.ofNullable(change.edited().direct().endpoint())
        .filter(unused -> settings.direct().endpoint() != null)
        .ifPresent(endpoint -> keys.getObject().renew(endpoint));
  }

  static String folderOf(DirectSettings.Hisp hisp) {
    return Texts.first(requireNonNull(hisp.imap()).getPath().replaceFirst("^/", ""), "INBOX");
  }

  @Override
  public boolean polls(String source) {
    return source.equals(PollStore.MAILBOX)
        && settings.direct().hisp() != null
        && settings.direct().hisp().imap() != null;
  }

  private void startMailbox(DirectSettings.Hisp hisp) {
    MailServer server = MailServer.of(requireNonNull(hisp.imap()), hisp).under(settings);
    MailAccount account = hispAccount.getObject();
    templates.bind(
        "mailboxProperties",
        server.properties(hisp.address(), account, settings.delivery().timeout()));
    templates.bind(
        "mailboxLogin",
        new MailAuthenticator() {
          @Override
          public PasswordAuthentication getPasswordAuthentication() {
            return new PasswordAuthentication(account.name(), account.secret());
          }
        });
    templates.start(
        "mailbox",
        Map.of(
            "server",
            server.protocol() + "://" + server.host() + ":" + server.port(),
            "folder",
            folderOf(hisp),
            "delay",
            hisp.poll().toMillis()));
  }
}
