package io.referralgateway.delivery;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.delivery.DeliveryFailure.Consequence;
import io.referralgateway.fhir.guide.Guides;
import io.referralgateway.fhir.validation.Finding;
import io.referralgateway.fhir.validation.Validators;
import io.referralgateway.fhir.write.Notices;
import io.referralgateway.remote.PartnerServers;
import io.referralgateway.store.Delivery;
import io.referralgateway.store.HostedStore;
import io.referralgateway.store.ReferralStore;
import java.time.Instant;
import java.util.Map;
import org.hl7.fhir.r4.model.Bundle;
import org.springframework.mail.MailException;
import org.springframework.mail.SimpleMailMessage;
import org.springframework.mail.javamail.JavaMailSenderImpl;
import org.springframework.stereotype.Component;

/** Tells a hosted partner that a Task has changed. A notice holds its id, and no patient data. */
@Component
public final class Notifier {
  private final Settings settings;
  private final HostedStore hosted;
  private final ReferralStore referrals;
  private final PartnerServers servers;
  private final Validators validators;

  Notifier(
      Setup setup,
      HostedStore hosted,
      ReferralStore referrals,
      PartnerServers servers,
      Validators validators) {
    this.settings = setup.settings();
    this.hosted = hosted;
    this.referrals = referrals;
    this.servers = servers;
    this.validators = validators;
  }

  public void callWebhook(Attempt attempt) {
    Delivery delivery = attempt.delivery();
    Instant at =
        referrals.asOf(delivery.referralId(), delivery.step()).orElseThrow().lastStep().at();
    Bundle notice =
        Notices.of(
            delivery.id(),
            at,
            settings.fhirBase().orElseThrow(),
            delivery.partner(),
            taskId(delivery));
    FhirOutbox.requireValid(
        Finding.errors(validators.of(Guides.of(attempt.partner())).validate(notice)),
        attempt.partner());
    servers.post(
        attempt.partner(),
        requireNonNull(attempt.partner().fhir().orElseThrow().notifyUrl()),
        notice);
  }

  public void sendEmail(Attempt attempt) {
    Settings.Mail server = requireNonNull(settings.mail());
    SimpleMailMessage mail = new SimpleMailMessage();
    mail.setFrom(server.from());
    mail.setTo(requireNonNull(attempt.partner().fhir().orElseThrow().notifyEmail()));
    mail.setSubject("A referral is new or has changed");
    mail.setText(
        "Read it with your referral software:\n"
            + settings.fhirBase().orElseThrow()
            + "/Task/"
            + taskId(attempt.delivery())
            + "\n");
    try {
      sender(server).send(mail);
    } catch (MailException e) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN,
          "the server of gateway.mail did not take the e-mail",
          String.valueOf(Throwables.getRootCause(e).getMessage()));
    }
  }

  private String taskId(Delivery delivery) {
    return hosted.task(delivery.partner(), delivery.referralId()).orElseThrow().getIdPart();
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
                "mail.smtp.starttls.enable",
                tls,
                "mail.smtp.starttls.required",
                tls,
                // With these two, the mail library does not look this machine's name up.
                "mail.from",
                server.from(),
                "mail.smtp.localhost",
                server.from().substring(server.from().indexOf('@') + 1)));
    return sender;
  }
}
