package io.referralgateway.channel.fhir;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.StatusWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.hosted.HostedBody;
import io.referralgateway.store.hosted.HostedStore;
import java.time.Instant;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Hosts a FHIR referrer's Task as soon as its call is committed, so that it can read what it has
 * just written. Should that fail, the next status update hosts it.
 */
@Component
public final class ReferrerTaskHosting {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.intake.ReferrerTasks");

  private final Setup setup;
  private final Database database;
  private final HostedStore hosted;
  private final GuideValidators validators;

  ReferrerTaskHosting(
      Setup setup, Database database, HostedStore hosted, GuideValidators validators) {
    this.setup = setup;
    this.database = database;
    this.hosted = hosted;
    this.validators = validators;
  }

  public void host(CommitResult committed) {
    Referral referral = committed.referral();
    if (referral == null || !referral.referrer().equals(committed.partner())) {
      return;
    }
    try {
      Partner referrer = setup.directory().byId(referral.referrer()).orElseThrow();
      Partner recipient = setup.directory().recipientOf(referral).orElse(null);
      FhirOutput output =
          new StatusWriter(
                  setup.part2Notice().onReports(referral), referrer, recipient, setup.mappings())
              .write(
                  hosted.taskIdFor(referral),
                  new OutgoingBundle(
                      referral.id(), Instant.now(), setup.settings().fhirBase().orElse(null)),
                  validators);
      if (output.errors().isEmpty()) {
        List<HostedBody> bodies = HostedBodies.of(output.resources(), recipient);
        database.run(() -> hosted.publish(referrer.id(), referral, bodies, Instant.now()));
      } else {
        LOG.warn(
            "The Task of referral {} is not valid under the guide of {}, so it cannot be read",
            referral.id(),
            referrer.id());
      }
    } catch (RuntimeException failure) {
      LOG.error(
          "The Task of referral {} could not be hosted:{}",
          referral.id(),
          SafeStackTrace.trace(failure));
    }
  }
}
