package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.DeliveryRoutes;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.DirectSettings;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.text.Texts;
import java.net.URI;
import java.util.Map;
import java.util.Optional;
import org.apache.camel.component.mail.DefaultAuthenticator;
import org.springframework.stereotype.Component;

/** Starts the SMTP listener of the Direct endpoint, and the reader of the HISP's mailbox. */
@Component
final class DirectStartup implements ProtocolStartup {
  private final Settings settings;
  private final RouteTemplates templates;
  private final DeliveryRoutes deliveries;
  private final SmtpListener smtp;

  DirectStartup(
      Setup setup, RouteTemplates templates, DeliveryRoutes deliveries, SmtpListener smtp) {
    this.settings = setup.settings();
    this.templates = templates;
    this.deliveries = deliveries;
    this.smtp = smtp;
  }

  @Override
  public void startReceiving() {
    Optional.ofNullable(settings.direct().endpoint()).ifPresent(smtp::start);
    Optional.ofNullable(settings.direct().hisp()).ifPresent(this::startMailbox);
  }

  @Override
  public boolean polls(String source) {
    return source.equals(PollStore.MAILBOX) && settings.direct().hisp() != null;
  }

  private void startMailbox(DirectSettings.Hisp hisp) {
    deliveries.start(Partner.unlistedSenders());
    URI address = requireNonNull(hisp.imap());
    MailServer server = MailServer.of(address, hisp);
    templates.bind(
        "mailboxProperties", server.properties(hisp.address(), settings.delivery().timeout()));
    templates.bind(
        "mailboxLogin",
        new DefaultAuthenticator(hisp.login(), requireNonNull(hisp.password()).reveal()));
    templates.start(
        "mailbox",
        Map.of(
            "server", server.protocol() + "://" + server.host() + ":" + server.port(),
            "folder", Texts.first(address.getPath().replaceFirst("^/", ""), "INBOX"),
            "delay", hisp.poll().toMillis()));
  }
}
