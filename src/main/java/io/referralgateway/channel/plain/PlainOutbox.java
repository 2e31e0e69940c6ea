package io.referralgateway.channel.plain;

import io.referralgateway.channel.StoredPayloadFormat;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.plain.PlainWriter;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.text.Bytes;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Writes the whole referral for each delivery in plain JSON. */
@Component
public final class PlainOutbox {
  private final Database database;
  private final DeliveryStore deliveries;
  private final StepRecorder stepRecorder;
  private final DisclosureGate gate;
  private final PlainViews views;

  PlainOutbox(
      Database database,
      DeliveryStore deliveries,
      StepRecorder stepRecorder,
      DisclosureGate gate,
      PlainViews views) {
    this.database = database;
    this.deliveries = deliveries;
    this.stepRecorder = stepRecorder;
    this.gate = gate;
    this.views = views;
  }

  /** A retry gets the bytes of the first try. */
  public byte[] write(DeliveryAttempt attempt) {
    return Optional.of(attempt.delivery())
        .filter(Delivery::hasPayload)
        .flatMap(delivery -> deliveries.payload(delivery.id()))
        .filter(written -> StoredPayloadFormat.of(written) == Format.JSON)
        .orElseGet(() -> writeFirst(attempt))
        .array();
  }

  /** A recipient may fetch a file, or report, before it answers the delivery. */
  public void allowAnswers(Delivery delivery) {
    if (delivery.party() == Party.RECIPIENT) {
      database.run(() -> stepRecorder.show(delivery));
    }
  }

  private Bytes writeFirst(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    Remarks remarks = new Remarks();
    Referral given =
        delivery.party() == Party.RECIPIENT
            ? PlainWriter.asDelivered(gate.contentOf(delivery, remarks))
            : gate.shownAt(Desk.sent(delivery.partner()), delivery.referralId())
                .orElseThrow()
                .upTo(delivery.step());
    Bytes payload = Bytes.of(views.json(attempt.partner(), given, remarks).toString());
    database.run(
        () -> {
          deliveries.savePayload(delivery.id(), payload, remarks.lines());
          gate.record(delivery, given);
        });
    return payload;
  }
}
