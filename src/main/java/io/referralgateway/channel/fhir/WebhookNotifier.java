package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.channel.email.Mailer;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.NotificationWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Step;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.hosted.HostedStore;
import java.time.Instant;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Subscription;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/**
 * Tells a hosted partner, or the staff of an inbox, that there is something to read. A notice holds
 * its id, and no patient data, unless a Subscription asks for the hosted Task itself.
 */
@Component
public final class WebhookNotifier {
  private final Settings settings;
  private final HostedStore hosted;
  private final DisclosureGate gate;
  private final PartnerServerReader servers;
  private final GuideValidators validators;
  private final Mailer mailer;
  private final Subscriptions subscriptions;

  WebhookNotifier(
      Setup setup,
      HostedStore hosted,
      DisclosureGate gate,
      PartnerServerReader servers,
      GuideValidators validators,
      Mailer mailer,
      Subscriptions subscriptions) {
    this.subscriptions = subscriptions;
    this.mailer = mailer;
    this.settings = setup.settings();
    this.hosted = hosted;
    this.gate = gate;
    this.servers = servers;
    this.validators = validators;
  }

  /** A partner that has subscribed gets what it has asked for, and no other notice. */
  public void callWebhook(DeliveryAttempt attempt) {
    Partner partner = attempt.partner();
    List<Subscription> asked = subscriptions.inForce(partner);
    if (asked.isEmpty()) {
      sendTaskId(attempt);
    }
    for (Subscription subscription : asked) {
      subscriptions
          .match(partner, subscription, taskId(attempt.delivery()))
          .ifPresent(task -> servers.notify(partner, subscription.getChannel(), task));
    }
  }

  private void sendTaskId(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    Instant at = gate.contentOf(delivery).lastStep().at();
    Bundle notice =
        NotificationWriter.of(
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

  public void sendEmail(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    String staff = attempt.partner().settings().inboxEmail();
    String software =
        attempt.partner().fhir().map(PartnerSettings.FhirLink::notifyEmail).orElse(null);
    try {
      if (staff != null && delivery.party() == Party.RECIPIENT) {
        Step.Kind kind = gate.contentOf(delivery).lastStep().kind();
        mailer.send(
            List.of(staff),
            kind == Step.Kind.CHANGED
                ? "A referral has changed"
                : kind == Step.Kind.CANCELLATION_ASKED
                    ? "A referral is being cancelled"
                    : "You have a new referral",
            "Sign in to read it:\n"
                + settings.baseUrl().orElseThrow()
                + "/inbox/"
                + delivery.referralId()
                + "\n");
      }
      if (software != null) {
        mailer.send(
            List.of(software),
            "A referral is new or has changed",
            "Read it with your referral software:\n"
                + settings.fhirBase().orElseThrow()
                + "/Task/"
                + taskId(delivery)
                + "\n");
      }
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
}
