package io.referralgateway.channel.email;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.Probe;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.referral.diagnostics.Refusal;
import jakarta.mail.AuthenticationFailedException;
import java.io.IOException;
import java.util.List;
import java.util.Map;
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

  public Mailer(Setup setup) {
    this.settings = setup.settings();
  }

  public void send(List<String> to, String subject, String text) {
    Settings.Mail server = requireNonNull(settings.mail());
    SimpleMailMessage mail = new SimpleMailMessage();
    mail.setFrom(server.from());
    mail.setTo(to.toArray(String[]::new));
    mail.setSubject(subject);
    mail.setText(text);
    try {
      Deadline.interrupting(settings, 0, () -> sender(server).send(mail));
    } catch (IOException late) {
      throw new MailSendException(
          "no whole answer came in the time that gateway.delivery.timeout allows");
    }
  }

  private JavaMailSenderImpl sender(Settings.Mail server) {
    JavaMailSenderImpl sender = new JavaMailSenderImpl();
    sender.setHost(server.host());
    sender.setPort(server.port());
    sender.setUsername(server.username());
    sender.setPassword(server.password() == null ? null : server.password().reveal());
    String timeout = String.valueOf(settings.delivery().timeout().toMillis());
    String tls = String.valueOf(server.starttls());
    sender
        .getJavaMailProperties()
        .putAll(
            Map.of(
                "mail.smtp.connectiontimeout",
                timeout,
                "mail.smtp.timeout",
                timeout,
                "mail.smtp" + MailServer.INTERRUPTIBLE,
                "true",
                "mail.smtp.starttls.enable",
                tls,
                "mail.smtp.starttls.required",
                tls,
                // With these two, the mail library does not look this machine's name up.
                "mail.from",
                server.from(),
                "mail.smtp.localhost",
                server.from().substring(server.from().indexOf('@') + 1)));
    server()
        .tunnel()
        .forEach((name, value) -> sender.getJavaMailProperties().put("mail.smtp." + name, value));
    return sender;
  }

  private MailServer server() {
    return MailServer.plain(requireNonNull(settings.mail()).host(), settings.mail().port())
        .under(settings);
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
              sender(requireNonNull(settings.mail())).testConnection();
            } catch (AuthenticationFailedException refused) {
              throw new Refusal(
                  Refusal.Kind.UNTRUSTED,
                  "the server did not accept gateway.mail.username and password");
            }
            return "the server of gateway.mail would take a notice";
          });
    }
  }
}
