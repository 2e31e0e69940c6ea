package io.referralgateway.channel.fhir;

import com.google.common.collect.ImmutableListMultimap;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.NotificationWriter;
import io.referralgateway.format.fhir.write.Topic;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.patient.DisclosureStore;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.Task;
import org.springframework.stereotype.Component;

/**
 * Tells a hosted partner by HTTP that there is something to read. A notice holds its id, and no
 * patient data, unless a Subscription asks for the hosted Task itself.
 */
@Component
public final class WebhookNotifier {
  private final Settings settings;
  private final HostedStore hosted;
  private final DisclosureGate gate;
  private final PartnerServerReader servers;
  private final GuideValidators validators;

  private final Subscriptions subscriptions;
  private final HostedConsent consent;
  private final DisclosureStore disclosures;

  WebhookNotifier(
      Setup setup,
      HostedStore hosted,
      DisclosureGate gate,
      PartnerServerReader servers,
      GuideValidators validators,
      Subscriptions subscriptions,
      HostedConsent consent,
      DisclosureStore disclosures) {
    this.consent = consent;
    this.disclosures = disclosures;
    this.subscriptions = subscriptions;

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
      return;
    }
    Instant at = gate.contentOf(attempt.delivery()).lastStep().at();
    consent.applyTo(partner.id());
    Task task = task(attempt.delivery());
    for (Subscription subscription : asked) {
      subscriptions
          .match(partner, subscription, task.copy(), at)
          .ifPresent(
              changed -> {
                if (Topic.of(subscription).isEmpty()
                    ? subscription.getChannel().hasPayload()
                    : Topic.contentOf(subscription).equals("full-resource")) {
                  disclosures.hosted(
                      partner.id(),
                      "got it by a subscription",
                      ImmutableListMultimap.of(
                          attempt.delivery().referralId(), changed.fhirType()));
                }
                if (Topic.of(subscription).isEmpty()) {
                  servers.notify(partner, subscription.getChannel(), changed);
                } else {
                  servers.post(
                      partner,
                      subscription.getChannel(),
                      NotificationWriter.event(
                          UUID.randomUUID().toString(),
                          at,
                          settings.fhirBase().orElseThrow(),
                          subscription,
                          hosted.countEvent(partner.id(), subscription.getIdPart()),
                          changed));
                }
              });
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
            task(delivery).getIdPart());
    FhirOutbox.requireValid(
        Finding.errors(validators.of(Guides.of(attempt.partner())).check(notice)),
        attempt.partner());
    servers.post(attempt.partner(), new Subscription.SubscriptionChannelComponent(), notice);
  }

  private Task task(Delivery delivery) {
    return hosted.task(delivery.partner(), delivery.referralId()).orElseThrow();
  }
}
