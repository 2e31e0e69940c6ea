package io.referralgateway.channel.hl7v2;

import io.referralgateway.channel.StoredPayloadFormat;
import io.referralgateway.channel.hl7v2.mllp.MllpFrame;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.delivery.DraftingChannel.Written;
import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.text.Bytes;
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
  private final Setup setup;

  V2Outbox(
      Database database,
      DeliveryStore deliveries,
      DisclosureGate gate,
      StepRecorder stepRecorder,
      Setup setup) {
    this.stepRecorder = stepRecorder;
    this.database = database;
    this.deliveries = deliveries;
    this.gate = gate;
    this.setup = setup;
  }

  public byte[] write(DeliveryAttempt attempt) {
    Bytes drafted = attempt.drafted();
    if (drafted != null) {
      return drafted.array();
    }
    return deliveries
        .payload(attempt.delivery().id())
        .filter(
            written ->
                attempt.delivery().kind() == Delivery.Kind.REPLY
                    || StoredPayloadFormat.of(written) == Format.HL7V2)
        .orElseGet(() -> writeFirst(attempt.delivery()))
        .array();
  }

  public String writeText(DeliveryAttempt attempt) {
    return V2ByteCodec.decode(write(attempt)).text();
  }

  private Bytes writeFirst(Delivery delivery) {
    Written written = draft(delivery);
    database.run(written.store());
    return written.payload();
  }

  Written draft(Delivery delivery) {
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
    Bytes payload = new Bytes(V2ByteCodec.encode(message));
    return new Written(
        payload,
        () -> {
          deliveries.savePayload(delivery.id(), payload, remarks.lines());
          deliveries.saveMessageId(delivery.id(), message.controlId());
        });
  }

  /**
   * Fails unless the answer is a positive acknowledgement of this very message. Gives the RRI or
   * OSU, if a recipient answered with one.
   */
  public @Nullable V2Input checkAck(
      @Variable("attempt") DeliveryAttempt attempt, @Body @Nullable Object answer) {
    if (!(answer instanceof MllpFrame frame)) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the connection was closed before an answer came");
    }
    V2Message reply;
    try {
      setup.settings().limits().structure().check(frame.content());
      reply = V2ByteCodec.parse(frame.content());
    } catch (Refusal unreadable) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the answer is not HL7", unreadable.text());
    }
    Acknowledgement ack = Acknowledgement.of(reply);
    byte[] sent = write(attempt);
    boolean isReport =
        reply.type().matches("RRI|OSU") && attempt.delivery().party() == Party.RECIPIENT;
    // RF1-6 counts too: an RRI needs no MSA, and the standard's own examples get MSA-2 wrong.
    boolean namesReferral =
        isReport
            && reply
                .referralNumber()
                .get(1)
                .equals(V2ByteCodec.parse(sent).referralNumber().get(1));
    if (!namesReferral
        && !ack.controlId().equals(V2ByteCodec.header(sent).orElseThrow().controlId())) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN,
          "MSA-2 of the answer is not this message's control id",
          ack.text());
    }
    switch (namesReferral && ack.code().isEmpty() ? "AA" : ack.code()) {
      case "AA", "CA" -> {}
      // These two are about the content and the header, which will be the same next time.
      case "AE", "CR" ->
          throw new DeliveryFailure(
              Consequence.HOLD, "the partner answered " + ack.code(), ack.text());
      case "AR", "CE" ->
          throw new DeliveryFailure(
              Consequence.RETRY, "the partner answered " + ack.code(), ack.text());
      default ->
          throw new DeliveryFailure(
              Consequence.RETRY_UNKNOWN,
              "MSA-1 of the answer is no acknowledgement code",
              ack.code());
    }
    // An ORG may acknowledge the message and turn the order down. Its "OK" accepts no referral.
    String control = reply.first("ORC").get(1);
    if ((!isReport || reply.all("PID").isEmpty()) && control.matches("U[ACX]|DE")) {
      throw new DeliveryFailure(
          Consequence.HOLD,
          "the partner answered " + control + " in ORC-1",
          reply.first("ORC").field(16).text());
    }
    return isReport && !reply.all("PID").isEmpty()
        ? new V2Input(
            new Bytes(frame.content()), attempt.partner(), attempt.delivery().referralId(), null)
        : null;
  }

  /** The same on every try, and in the order of a referral's events. */
  public String fileName(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    return "%s-%04d-%s.hl7"
        .formatted(
            delivery.referralId().isEmpty() ? "refusal" : delivery.referralId(),
            delivery.step(),
            delivery.id());
  }
}
