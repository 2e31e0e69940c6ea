package io.referralgateway.delivery;

import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.delivery.DeliveryFailure.Consequence;
import io.referralgateway.fhir.guide.Guides;
import io.referralgateway.fhir.validation.Finding;
import io.referralgateway.fhir.validation.Validators;
import io.referralgateway.fhir.write.FhirOutput;
import io.referralgateway.fhir.write.RecipientParty;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.Bytes;
import io.referralgateway.store.Database;
import io.referralgateway.store.Delivery;
import io.referralgateway.store.DeliveryStore;
import io.referralgateway.store.HostedStore;
import io.referralgateway.store.ReferralStore;
import java.time.Instant;
import java.util.Optional;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.springframework.stereotype.Component;

/**
 * Writes and validates a FHIR delivery, and hosts its resources. Every FHIR recipient has its Task
 * hosted, and before it is sent, so that it can answer by PUT however quickly it does.
 */
@Component
public final class FhirOutbox {
  private final Database database;
  private final DeliveryStore deliveries;
  private final ReferralStore referrals;
  private final HostedStore hosted;
  private final Validators validators;
  private final Settings settings;

  FhirOutbox(
      Database database,
      DeliveryStore deliveries,
      ReferralStore referrals,
      HostedStore hosted,
      Validators validators,
      Setup setup) {
    this.database = database;
    this.deliveries = deliveries;
    this.referrals = referrals;
    this.hosted = hosted;
    this.validators = validators;
    this.settings = setup.settings();
  }

  public Bundle write(Attempt attempt) {
    return deliveries
        .payload(attempt.delivery().id())
        .map(payload -> Fhir.parse(Bundle.class, payload.text()))
        .orElseGet(() -> writeFirst(attempt.delivery(), attempt.partner()));
  }

  private Bundle writeFirst(Delivery delivery, Partner partner) {
    Referral referral = referrals.asOf(delivery.referralId(), delivery.step()).orElseThrow();
    Optional<Task> current = hosted.task(partner.id(), referral.id());
    FhirOutput output =
        FhirOutput.of(
            referral,
            partner,
            current.orElse(null),
            delivery.id(),
            settings.fhirBase().orElse(null),
            validators);
    if (!output.errors().isEmpty()) {
      throw new DeliveryFailure(
          Consequence.HOLD,
          "it is not valid under " + Guides.of(partner).id(),
          Finding.summary(output.errors()));
    }
    database.run(
        () -> {
          if (!version(hosted.task(partner.id(), referral.id())).equals(version(current))) {
            throw new DeliveryFailure(
                Consequence.RETRY, "the recipient changed its Task while this was being written");
          }
          hosted.publish(
              partner.id(),
              referral.id(),
              output.resources(),
              resource -> RecipientParty.isShared(resource, partner),
              Instant.now());
          deliveries.savePayload(
              delivery.id(), Bytes.of(Fhir.json(output.bundle())), output.remarks());
        });
    return output.bundle();
  }

  private static Optional<String> version(Optional<Task> task) {
    return task.map(found -> found.getMeta().getVersionId());
  }
}
