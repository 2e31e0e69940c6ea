package io.referralgateway.channel.email;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.channel.Probe;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.referral.diagnostics.Refusal;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.MessagingException;
import jakarta.mail.Transport;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.mail.MailAuthenticationException;
import org.springframework.mail.MailException;
import org.springframework.mail.MailSendException;
import org.springframework.mail.SimpleMailMessage;
import org.springframework.mail.javamail.JavaMailSenderImpl;
import org.springframework.stereotype.Component;

/**
 * Sends ordinary e-mail by the server of {@code gateway.mail}. It is not encrypted, so it never
 * holds patient data.
 */
@Component
public final class Mailer {
  private final Settings settings;

  private final @Nullable MailAccount account;

  public Mailer(Setup setup) {
    this.settings = setup.settings();
    this.account =
        Optional.ofNullable(settings.mail())
            .flatMap(mail -> MailAccount.of(mail, setup.settings()))
            .orElse(null);
  }

  public void send(List<String> to, String subject, String text) {
    Settings.Mail server = requireNonNull(settings.mail());
    SimpleMailMessage mail = new SimpleMailMessage();
    mail.setFrom(server.from());
    mail.setTo(to.toArray(String[]::new));
    mail.setSubject(subject);
    mail.setText(text);
    try {
      Deadline.interrupting(settings, 0, () -> sender().send(mail));
    } catch (OAuthTokens.NoTokenException none) {
      throw new MailAuthenticationException(String.valueOf(none.getMessage()));
    } catch (IOException late) {
      throw new MailSendException(
          "no whole answer came in the time that gateway.delivery.timeout allows");
    }
  }

  static DeliveryFailure failure(MailException cause) {
    return new DeliveryFailure(
        DeliveryFailure.Consequence.RETRY_UNKNOWN,
        "the server of gateway.mail did not take the e-mail",
        String.valueOf(Throwables.getRootCause(cause).getMessage()));
  }

  private JavaMailSenderImpl sender() {
    JavaMailSenderImpl sender =
        new JavaMailSenderImpl() {
          @Override
          protected Transport connectTransport() throws MessagingException {
            return connect();
          }
        };
    sender.setDefaultEncoding(UTF_8.name());
    // With this, the mail library does not look this machine's name up.
    sender.getJavaMailProperties().put("mail.from", requireNonNull(settings.mail()).from());
    return sender;
  }

  private Transport connect() throws MessagingException {
    return server()
        .connect(requireNonNull(settings.mail()).from(), account, settings.delivery().timeout());
  }

  private MailServer server() {
    return MailServer.of(requireNonNull(settings.mail())).under(settings);
  }

  /** Signs in to the server, and sends nothing. */
  public void probe(Probe probe) {
    MailServer server = server();
    if (probe.reach(server.address(), server.port(), null)) {
      probe.step(
          server.address(),
          "sign-in",
          () -> {
            try {
              connect().close();
            } catch (OAuthTokens.NoTokenException none) {
              throw new Refusal(Refusal.Kind.UNTRUSTED, String.valueOf(none.getMessage()));
            } catch (AuthenticationFailedException refused) {
              throw new Refusal(
                  Refusal.Kind.UNTRUSTED,
                  "the server did not accept gateway.mail.username and password, or the token of"
                      + " its oauth");
            }
            return "the server of gateway.mail would take a notice";
          });
    }
  }
}
