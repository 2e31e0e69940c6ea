package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.FieldRuleApplier;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.MessageSubject;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import org.jspecify.annotations.Nullable;

/**
 * Turns a message of any type that the gateway takes into its event, after the sender's field
 * rules.
 */
public final class V2Reader {
  private V2Reader() {}

  /** {@code referralId} is the referral whose request this answers on its connection, if any. */
  public static ReferralEvent event(
      V2Message sent,
      Partner sender,
      CodeTables tables,
      @Nullable String referralId,
      Remarks remarks) {
    V2Message message = FieldRuleApplier.inbound(sent, tables);
    try {
      return eventOf(message, sender, tables, referralId, remarks);
    } catch (Refusal refusal) {
      throw refusal.about(subjectOf(message));
    }
  }

  public static MessageSubject subjectOf(V2Message message) {
    Segment pid = message.first("PID");
    return new MessageSubject(
        message.referralNumber().text(1),
        pid.field(3).text(1),
        message.trigger().equals("I14") || message.first("ORC").get(1).matches("CA|DC"),
        String.join(
            " ",
            pid.field(5).text(1),
            pid.field(5).text(2),
            pid.get(7).replaceFirst("^(\\d{4})(\\d\\d)(\\d\\d).*", "$1-$2-$3 $2/$3/$1")));
  }

  private static ReferralEvent eventOf(
      V2Message message,
      Partner sender,
      CodeTables tables,
      @Nullable String referralId,
      Remarks remarks) {
    if (message.type().equals("ADT") && message.trigger().matches(MergeReader.EVENTS)) {
      return MergeReader.read(new MappingContext(message, sender, tables, remarks));
    }
    return switch (message.type()) {
      case "ACK" -> {
        Acknowledgement ack = Acknowledgement.of(message);
        yield new ReferralEvent.Acknowledged(
            "MSA-2", ack.controlId(), ack.isPositive(), ack.code() + " " + ack.text());
      }
      case "RRI" -> RriReader.read(message, sender, tables, referralId, remarks);
      case "OMG", "OSU" -> OrderReader.read(new MappingContext(message, sender, tables, remarks));
      case "SIU" -> ScheduleReader.read(new MappingContext(message, sender, tables, remarks));
      default -> new RefReader(message, sender, tables, remarks).event();
    };
  }

  /** As much of the request as a later message about it repeats. */
  public static Request partialRequest(
      V2Message sent, Partner sender, CodeTables tables, Remarks remarks) {
    return RequestMapper.map(
        new MappingContext(FieldRuleApplier.inbound(sent, tables), sender, tables, remarks));
  }
}
