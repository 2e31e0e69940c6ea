package io.referralgateway.channel.hl7v2;

import io.referralgateway.channel.StoredPayloadFormat;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.delivery.PartnerAnswer;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.partner.Partner;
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
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Writes the request for a v2 recipient or the status for a v2 referrer, and checks the answer. */
@Component("v2Outbox")
public final class V2Outbox {
  private final Database database;
  private final DeliveryStore deliveries;
  private final DisclosureGate gate;
  private final StepRecorder stepRecorder;
  private final V2Receiver receiver;
  private final Setup setup;

  V2Outbox(
      Database database,
      DeliveryStore deliveries,
      DisclosureGate gate,
      StepRecorder stepRecorder,
      V2Receiver receiver,
      Setup setup) {
    this.receiver = receiver;
    this.stepRecorder = stepRecorder;
    this.database = database;
    this.deliveries = deliveries;
    this.gate = gate;
    this.setup = setup;
  }

  /** A retry gets the bytes of the first try. */
  public byte[] write(DeliveryAttempt attempt) {
    return Optional.of(attempt.delivery())
        .filter(Delivery::hasPayload)
        .flatMap(delivery -> deliveries.payload(delivery.id()))
        .filter(
            written ->
                attempt.delivery().kind() == Delivery.Kind.REPLY
                    || StoredPayloadFormat.of(written) == Format.HL7V2)
        .orElseGet(() -> writeFirst(attempt.delivery()))
        .array();
  }

  public String asText(byte[] message) {
    return V2ByteCodec.decode(message);
  }

  private Bytes writeFirst(Delivery delivery) {
    Remarks remarks = new Remarks();
    Referral given = gate.contentOf(delivery, remarks);
    Partner referrer = setup.directory().byId(given.referrer()).orElseThrow();
    Referral referral =
        delivery.party() == Party.RECIPIENT
            ? given
            : V2Writer.asAskedInV2(given, referrer, setup.mappings());
    V2Writer writer =
        new V2Writer(
            referral,
            referrer,
            setup.directory().recipientOf(referral).orElse(null),
            setup.mappings());
    V2Message message =
        delivery.party() == Party.RECIPIENT
            ? writer.toRecipient(stepRecorder.hasReachedRecipient(referral), delivery.id(), remarks)
            : writer.toReferrer(
                Er7Codec.parse(referral.request().referrerView()), delivery.id(), remarks);
    Bytes payload =
        new Bytes(V2ByteCodec.encode(message, setup.directory().byId(delivery.partner())));
    database.run(
        () -> {
          deliveries.savePayload(delivery.id(), payload, remarks.lines());
          gate.record(delivery, given);
          deliveries.saveMessageId(delivery.id(), message.controlId());
        });
    return payload;
  }

  /** Fails unless the partner has the message. Gives its report, if it answered with one. */
  public @Nullable PartnerAnswer checkAck(
      @Variable("attempt") DeliveryAttempt attempt, @Body MllpAnswer answer) {
    V2Input report =
        new V2Input(answer.frame(), attempt.partner(), attempt.delivery().referralId(), null);
    return answer.requirePositive(attempt.delivery().party()) ? () -> receiver.read(report) : null;
  }

  /** The same on every try, and in the order of a referral's events. */
  public String fileName(@Variable("attempt") DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    return "%s-%04d-%s.hl7"
        .formatted(
            delivery.referralId().isEmpty() ? "refusal" : delivery.referralId(),
            delivery.step(),
            delivery.id());
  }
}
