package io.referralgateway.channel.fhir;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.hosted.HostedLimits;
import io.referralgateway.store.hosted.HostedStore;
import java.time.Instant;
import java.util.Optional;
import org.hl7.fhir.r4.model.Task;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Cuts down what a recipient can read once the consent is withdrawn or has expired. It runs before
 * anything is served, so it waits for no delivery.
 */
@Component
public final class HostedConsent {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.delivery.HostedConsent");

  private final Setup setup;
  private final Database database;

  private final HostedStore hosted;
  private final HostedLimits limits;
  private final DisclosureGate gate;
  private final GuideValidators validators;

  HostedConsent(
      Setup setup,
      Database database,
      HostedStore hosted,
      HostedLimits limits,
      DisclosureGate gate,
      GuideValidators validators) {
    this.setup = setup;
    this.database = database;

    this.hosted = hosted;
    this.limits = limits;
    this.gate = gate;
    this.validators = validators;
  }

  public void applyTo(String partner) {
    limits.due(partner, Instant.now()).forEach(id -> database.run(() -> apply(partner, id)));
  }

  /** So that a partner that seldom calls does not find much to wait for. */
  public void applyToAll() {
    limits.recipientsDue(Instant.now()).forEach(this::applyTo);
  }

  private void apply(String partnerId, String id) {
    Instant now = Instant.now();
    limits.setNext(id, gate.consentEnd(id).filter(now::isBefore));
    Optional<Task> current = hosted.task(partnerId, id);
    if (current.isEmpty()) {
      return;
    }
    Optional<Partner> partner = setup.directory().byId(partnerId);
    if (partner.isEmpty()) {
      limits.unpublish(partnerId, id);
      return;
    }
    int step = limits.step(partnerId, id);
    gate.cutSince(id, step)
        .ifPresent(
            cut -> {
              // The hosted step stays, or a cancellation that still waits could not take its place.
              partner
                  .get()
                  .fhir()
                  .map(link -> write(cut.consentWithdrawn(now), partner.get(), current.get()))
                  .filter(output -> output.errors().isEmpty())
                  .ifPresentOrElse(
                      output ->
                          hosted.publish(
                              partnerId,
                              cut.upTo(step),
                              HostedBodies.of(output.resources(), partner.get()),
                              now),
                      () -> {
                        LOG.warn(
                            "Referral {} is no longer hosted for {}, since what its consent leaves"
                                + " cannot be written for that partner",
                            id,
                            partnerId);
                        limits.unpublish(partnerId, id);
                      });
              limits.forgetVersions(partnerId, current.get().getIdPart());
            });
  }

  private FhirOutput write(Referral cut, Partner partner, Task current) {
    return ReferralWriter.write(
        cut,
        partner,
        setup.mappings(),
        current,
        new OutgoingBundle(cut.id(), cut.lastStep().at(), setup.settings().fhirBase().orElse(null)),
        validators);
  }
}
