package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.DirectSettings;
import io.referralgateway.config.EndpointKeys;
import io.referralgateway.config.ListenAddress;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.FailureClassifier;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.smime.Certificates;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.DirectDns;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.format.direct.smime.SmimeWriter;
import io.referralgateway.format.direct.smime.TrustAnchors;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.MessagingException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.eclipse.angus.mail.smtp.SMTPAddressFailedException;
import org.eclipse.angus.mail.smtp.SMTPSendFailedException;
import org.eclipse.angus.mail.util.MailConnectException;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** Hands a mail to the HISP, or signs and encrypts it and hands it to the partner's mail server. */
@Component
public final class DirectMailSender {
  private final DirectSettings direct;
  private final Duration timeout;
  private final ObjectProvider<EndpointKeys> keys;
  private final Supplier<DirectDns> dns;

  DirectMailSender(Setup setup, ObjectProvider<EndpointKeys> keys) {
    this.direct = setup.settings().direct();
    this.timeout = setup.settings().delivery().timeout();
    this.keys = keys;
    this.dns =
        Suppliers.memoize(
            () -> {
              ListenAddress server = requireNonNull(direct.endpoint()).dns();
              return new DirectDns(
                  server == null ? null : new InetSocketAddress(server.host(), server.port()),
                  timeout);
            });
  }

  public void send(@Variable("attempt") DeliveryAttempt attempt, @Body Bytes mail) {
    DirectLink link = attempt.partner().direct().orElseThrow();
    MailHeaders headers = MailHeaders.of(mail.array());
    String to = headers.to().get(0);
    if (!link.covers(to) && !attempt.partner().id().equals(Partner.UNLISTED)) {
      throw new DeliveryFailure(
          Consequence.HOLD,
          "it was written for an address that "
              + attempt.partner().key("direct")
              + " no longer has");
    }
    try {
      if (direct.wayTo(link) == DirectLink.Via.HISP) {
        DirectSettings.Hisp hisp = requireNonNull(direct.hisp());
        MailServer.of(requireNonNull(hisp.smtp()), hisp)
            .send(mail.array(), headers.from(), to, hisp, timeout);
      } else {
        sendSealed(seal(mail, headers.from(), to, link), headers.from(), to, link);
      }
    } catch (Refusal check) {
      throw new DeliveryFailure(
          check.kind() == Refusal.Kind.UNAVAILABLE ? Consequence.RETRY : Consequence.HOLD,
          "the "
              + check.field()
              + " check "
              + (check.kind() == Refusal.Kind.UNAVAILABLE ? "could not be made" : "failed"),
          check.text());
    } catch (KeyFiles.KeyFileException fault) {
      throw new DeliveryFailure(Consequence.RETRY, String.valueOf(fault.getMessage()));
    } catch (MessagingException failure) {
      throw explained(failure);
    }
  }

  /**
   * Configured certificate files come first. The DNS is asked only if none of them is for the
   * address.
   */
  private byte[] seal(Bytes mail, String from, String to, DirectLink link) {
    TrustAnchors trust = keys.getObject().trustFor(link);
    List<X509Certificate> given = KeyFiles.certificates(link.certificates());
    X509Certificate recipient =
        given.stream().anyMatch(each -> Certificates.isFor(each, to))
            ? trust.chooseFor(to, given)
            : dns.get().certificateFor(to, trust);
    return SmimeWriter.seal(
        mail.array(),
        CertifiedKey.choose(keys.getObject().identities(), from, Certificates.Use.SIGNING),
        recipient,
        link.rsaPkcs1());
  }

  private void sendSealed(byte[] sealed, String from, String to, DirectLink link)
      throws MessagingException {
    URI fixed = link.sendTo() != null ? link.sendTo() : requireNonNull(direct.endpoint()).relay();
    Iterator<MailServer> servers =
        (fixed != null
                ? Stream.of(MailServer.plain(fixed.getHost(), fixed.getPort()))
                : dns.get().mailServers(to.substring(to.indexOf('@') + 1)).stream()
                    .map(address -> MailServer.plain(address.getHostAddress(), 0)))
            .iterator();
    while (true) {
      try {
        servers.next().send(sealed, from, to, null, timeout);
        return;
      } catch (MailConnectException down) {
        if (!servers.hasNext()) {
          throw down;
        }
      }
    }
  }

  private static DeliveryFailure explained(MessagingException failure) {
    if (failure instanceof AuthenticationFailedException) {
      return new DeliveryFailure(
          Consequence.RETRY, "the HISP did not accept gateway.direct.hisp.username and password");
    }
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      int code =
          cause instanceof SMTPSendFailedException sent
              ? sent.getReturnCode()
              : cause instanceof SMTPAddressFailedException address ? address.getReturnCode() : 0;
      if (code >= 400) {
        return new DeliveryFailure(
            code >= 500 ? Consequence.HOLD : Consequence.RETRY,
            "the mail server answered " + code,
            String.valueOf(cause.getMessage()).strip());
      }
    }
    return FailureClassifier.classify(failure)
        .orElseGet(
            () ->
                new DeliveryFailure(
                    Consequence.RETRY_UNKNOWN,
                    "the mail server did not take the mail",
                    String.valueOf(failure.getMessage())));
  }
}
