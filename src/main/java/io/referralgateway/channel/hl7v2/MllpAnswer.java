package io.referralgateway.channel.hl7v2;

import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.format.hl7v2.AckRequest;
import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.StructureLimits;

/**
 * A frame that has come after a message was sent, and what it means for that message.
 *
 * @param header the MSH of what was sent
 */
public record MllpAnswer(
    Bytes sent, V2Message header, Bytes frame, V2Message reply, Acknowledgement ack) {
  static MllpAnswer to(byte[] sent, BoundedInput frame, StructureLimits limits) {
    try {
      if (frame.fault() != null) {
        throw frame.fault();
      }
      limits.check(frame.body().array());
      V2Message reply = V2ByteCodec.parse(frame.body().array());
      return new MllpAnswer(
          new Bytes(sent),
          V2ByteCodec.header(sent).orElseThrow(),
          frame.body(),
          reply,
          Acknowledgement.of(reply));
    } catch (Refusal unreadable) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the answer is not HL7", unreadable.text());
    }
  }

  boolean namesMessage() {
    return ack.controlId().equals(header.controlId());
  }

  /** Whether it is a CA, and the message has not ruled out the application's answer. */
  boolean mayBeFollowed() {
    return ack.code().equals("CA") && !AckRequest.of(header).application().equals("NE");
  }

  /**
   * Fails unless it is a positive acknowledgement of this very message. True if it is also a
   * recipient's RRI, OSU or ORR, which reports on the referral.
   */
  boolean requirePositive(Party to) {
    boolean isReport =
        reply.type().isResponse() && !V2Reader.isOnlyAnAck(reply) && to == Party.RECIPIENT;
    // RF1-6 counts too: an RRI needs no MSA, and the standard's own examples get MSA-2 wrong.
    boolean namesReferral =
        isReport
            && reply
                .referralNumber()
                .get(1)
                .equals(V2ByteCodec.parse(sent.array()).referralNumber().get(1));
    if (!namesReferral && !namesMessage()) {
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
    // An ORR needs no PID. One that turns down a change or a cancellation is for an operator.
    boolean reports =
        isReport
            && (reply.type() == MessageType.ORR
                ? control.matches("(?i)OK|UA|SC|CR|OC")
                : !reply.all("PID").isEmpty());
    if (!reports && control.matches("U[ACDX]|DE")) {
      throw new DeliveryFailure(
          Consequence.HOLD,
          "the partner answered " + control + " in ORC-1",
          reply.first("ORC").field(16).text());
    }
    return reports;
  }
}
