package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.channel.email.MailAccount;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.Setup;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.smime.Certificates;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.format.direct.smime.SmimeWriter;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import jakarta.mail.MessagingException;
import java.io.IOException;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.eclipse.angus.mail.smtp.SMTPTransport;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** Hands a mail to the HISP, or signs and encrypts it and hands it to the partner's mail server. */
@Component
public final class DirectMailSender {
  private final Settings settings;
  private final ObjectProvider<EndpointKeys> keys;

  private final ObjectProvider<MailAccount> hispAccount;

  DirectMailSender(
      Setup setup, ObjectProvider<EndpointKeys> keys, ObjectProvider<MailAccount> hispAccount) {
    this.hispAccount = hispAccount;
    this.settings = setup.settings();
    this.keys = keys;
  }

  public void send(@Variable("attempt") DeliveryAttempt attempt, @Body Bytes mail) {
    DirectLink link = attempt.partner().direct().orElseThrow();
    MailHeaders headers = MailHeaders.of(mail.array());
    String to = headers.to().stream().findFirst().orElse("");
    if (!link.covers(to) && !attempt.partner().id().equals(Partner.UNLISTED)) {
      throw new DeliveryFailure(
          Consequence.HOLD,
          "it was written for an address that "
              + attempt.partner().key("direct")
              + " no longer has");
    }
    try {
      if (settings.direct().wayTo(link) == DirectLink.Via.HISP) {
        DirectSettings.Hisp hisp = requireNonNull(settings.direct().hisp());
        Optional.ofNullable(hisp.maxMailSize())
            .ifPresent(
                limit ->
                    MailServer.requireWithin(
                        mail.array(), limit.toBytes(), "of gateway.direct.hisp.max-mail-size"));
        sendToFirst(
            List.of(MailServer.of(requireNonNull(hisp.smtp()), hisp).under(settings)),
            mail.array(),
            headers,
            hispAccount.getObject());
      } else {
        EndpointKeys own = keys.getObject();
        X509Certificate recipient = own.certificateOf(to, link);
        byte[] sealed =
            SmimeWriter.seal(
                mail.array(),
                CertifiedKey.choose(own.identities(), headers.from(), Certificates.Use.SIGNING),
                recipient,
                link.rsaPkcs1());
        sendToFirst(serversOf(to, link, settings, own), sealed, headers, null);
      }
    } catch (Refusal check) {
      throw failureOf(check);
    } catch (KeyFiles.KeyFileException fault) {
      throw new DeliveryFailure(Consequence.RETRY, String.valueOf(fault.getMessage()));
    }
  }

  static DeliveryFailure failureOf(Refusal check) {
    boolean undecided = check.kind() == Refusal.Kind.UNAVAILABLE;
    return new DeliveryFailure(
        undecided ? Consequence.RETRY : Consequence.HOLD,
        "the " + check.field() + " check " + (undecided ? "could not be made" : "failed"),
        check.text());
  }

  /** Where the endpoint hands over a mail to that address, the preferred server first. */
  static List<MailServer> serversOf(
      String to, DirectLink link, Settings settings, EndpointKeys keys) {
    URI fixed =
        link.sendTo() != null
            ? link.sendTo()
            : requireNonNull(settings.direct().endpoint()).relay();
    return (fixed != null
            ? Stream.of(MailServer.plain(fixed.getHost(), fixed.getPort()))
            : keys.dns().mailServers(to.substring(to.indexOf('@') + 1)).stream()
                .map(address -> MailServer.plain(address.getHostAddress(), 0)))
        .map(server -> server.under(settings))
        .toList();
  }

  /**
   * Goes on to the next server while none has greeted, and so none can have the mail (RFC 5321,
   * 5.1).
   */
  void sendToFirst(
      List<MailServer> servers, byte[] mail, MailHeaders headers, @Nullable MailAccount account) {
    for (Iterator<MailServer> left = servers.iterator(); left.hasNext(); ) {
      MailServer server = left.next();
      AtomicBoolean greeted = new AtomicBoolean();
      try {
        Deadline.interrupting(
            settings,
            mail.length,
            () -> {
              try (SMTPTransport transport =
                  server.connect(headers.from(), account, settings.delivery().timeout())) {
                greeted.set(true);
                server.send(transport, mail, headers.to().get(0));
              }
            });
        return;
      } catch (MessagingException | IOException | OAuthTokens.NoTokenException failure) {
        if (greeted.get() || !left.hasNext()) {
          throw MailFailures.of(failure, settings.wayTo(server.address()));
        }
      }
    }
  }
}
