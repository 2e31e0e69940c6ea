package io.referralgateway.channel.fhir;

import io.referralgateway.channel.StoredPayloadFormat;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.format.fhir.write.StatusWriter;
import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.hosted.HostedBody;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Task;
import org.springframework.stereotype.Component;

/**
 * Writes and validates a FHIR delivery, and hosts its resources. Every FHIR recipient has its Task
 * hosted, and before it is sent, so that it can answer by PUT however quickly it does.
 */
@Component
public final class FhirOutbox {
  record Written(Bundle bundle, Bytes json) {}

  /** When hundreds of partners have a backlog, more would only fill the heap. */
  private final Semaphore writers =
      new Semaphore(2 * Runtime.getRuntime().availableProcessors(), true);

  private final Database database;
  private final DeliveryStore deliveries;
  private final DisclosureGate gate;
  private final HostedStore hosted;
  private final GuideValidators validators;
  private final DeliveryLog log;
  private final PartnerDirectory directory;
  private final Settings settings;
  private final Mappings mappings;

  FhirOutbox(
      Database database,
      DeliveryStore deliveries,
      DisclosureGate gate,
      HostedStore hosted,
      GuideValidators validators,
      DeliveryLog log,
      Setup setup) {
    this.log = log;
    this.directory = setup.directory();
    this.database = database;
    this.deliveries = deliveries;
    this.gate = gate;
    this.hosted = hosted;
    this.validators = validators;
    this.settings = setup.settings();
    this.mappings = setup.mappings();
  }

  /** The bundle's JSON. A retry gets that of the first try. */
  public Bytes write(DeliveryAttempt attempt) {
    boolean asMessage =
        attempt.partner().fhir().orElseThrow().exchange() == PartnerSettings.Exchange.MESSAGE;
    return deliveries
        .payload(attempt.delivery().id())
        .filter(written -> StoredPayloadFormat.of(written) == Format.FHIR)
        .filter(
            written ->
                asMessage
                    == (Fhir.parse(Bundle.class, written.text()).getType()
                        == Bundle.BundleType.MESSAGE))
        .orElseGet(() -> writeAnew(attempt).json());
  }

  static void requireValid(List<Finding> errors, Partner partner) {
    if (!errors.isEmpty()) {
      throw new DeliveryFailure(
          Consequence.HOLD,
          "it is not valid under " + Guides.of(partner).id(),
          Finding.summary(errors));
    }
  }

  /** Writes the delivery, whatever an earlier try has written. */
  Written writeAnew(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    Partner partner = attempt.partner();
    Remarks remarks = new Remarks();
    Referral referral = gate.contentOf(delivery, remarks);
    Partner recipient = directory.recipientOf(referral).orElse(null);
    OutgoingBundle envelope =
        new OutgoingBundle(
            delivery.id(), referral.lastStep().at(), settings.fhirBase().orElse(null));
    boolean toRecipient = delivery.party() == Party.RECIPIENT;
    Optional<Task> current = hosted.task(partner.id(), referral.id());
    String taskId = toRecipient ? "" : hosted.taskIdFor(referral);
    FhirOutput output;
    writers.acquireUninterruptibly();
    try {
      output =
          toRecipient
              ? ReferralWriter.write(
                  referral, partner, mappings, current.orElse(null), envelope, validators)
              : new StatusWriter(referral, partner, recipient, mappings)
                  .write(taskId, envelope, validators);
    } finally {
      writers.release();
    }
    if (!output.errors().isEmpty()) {
      database.run(() -> log.saveFindings(delivery, output.findings()));
    }
    requireValid(output.errors(), partner);
    List<HostedBody> bodies = HostedBodies.of(output.resources(), recipient);
    Bytes payload = Bytes.of(Fhir.json(output.bundle()));
    database.run(
        () -> {
          database.lockReferral(referral.id());
          attempt.requireCleared(); // The partner can read what is hosted.
          if (toRecipient
              && !version(hosted.task(partner.id(), referral.id())).equals(version(current))) {
            throw new DeliveryFailure(
                Consequence.RETRY, "the recipient changed its Task while this was being written");
          }
          hosted.publish(partner.id(), referral, bodies, Instant.now());
          gate.record(delivery, referral);
          log.saveFindings(delivery, output.findings());
          deliveries.savePayload(
              delivery.id(),
              payload,
              Stream.concat(remarks.lines().stream(), output.remarks().stream()).toList());
          if (output.bundle().getEntryFirstRep().getResource() instanceof MessageHeader header) {
            deliveries.saveMessageId(delivery.id(), header.getIdPart());
          }
        });
    return new Written(output.bundle(), payload);
  }

  private static Optional<String> version(Optional<Task> task) {
    return task.map(found -> found.getMeta().getVersionId());
  }
}
