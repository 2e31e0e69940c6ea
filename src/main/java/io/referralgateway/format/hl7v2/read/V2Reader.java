package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.AsSent;
import io.referralgateway.format.hl7v2.FieldRuleApplier;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.IdentifierMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.MessageSubject;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Patient;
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
    V2Message message = ruled(sent, tables);
    try {
      return eventOf(message, sender, tables, referralId, remarks);
    } catch (Refusal refusal) {
      throw refusal.about(subjectOf(message));
    }
  }

  /** The message as it is read and stored. */
  public static V2Message ruled(V2Message sent, CodeTables tables) {
    return tables.rules().isEmpty()
        ? sent
        : AsSent.note(sent, FieldRuleApplier.inbound(sent, tables));
  }

  public static boolean isMerge(V2Message ruled) {
    return MergeReader.reads(ruled);
  }

  /** The record numbers in an ADT that may update a patient. Empty for any other message. */
  public static Optional<Patient> updatedRecord(
      V2Message ruled, Partner sender, CodeTables tables) {
    if (!ruled.updatesPatient()) {
      return Optional.empty();
    }
    IdentifierMapper identifiers =
        new MappingContext(ruled, sender, tables, new Remarks()).identifiers;
    Patient record = new Patient();
    ruled
        .all("PID")
        .forEach(
            pid ->
                IntStream.of(3, 2, 4)
                    .forEach(
                        field -> identifiers.ofPatient(pid, field).forEach(record::addIdentifier)));
    return Optional.of(record);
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
    MappingContext context = new MappingContext(message, sender, tables, remarks);
    return switch (message.type()) {
      case REF -> new RefReader(message, sender, tables, remarks).event();
      case RRI -> RriReader.read(message, sender, tables, referralId, remarks);
      case OMG, ORM, OSU -> new OrderReader(context).read(null);
      case ORR ->
          isOnlyAnAck(message) ? acknowledged(message) : new OrderReader(context).read(referralId);
      case ORU, MDM ->
          ScreeningReader.reads(message, sender)
              ? ScreeningReader.read(context)
              : new ResultReader(context).read();
      case SIU -> ScheduleReader.read(context);
      case ACK -> acknowledged(message);
      case ADT -> {
        if (!isMerge(message) && !message.updatesPatient()) {
          throw unsupported(message, sender);
        }
        yield isMerge(message)
            ? MergeReader.read(context)
            : new PatientUpdateReader(context).read();
      }
      case OTHER -> throw unsupported(message, sender);
    };
  }

  /** An ORR that finds fault with the message, or names no order, is no report. */
  public static boolean isOnlyAnAck(V2Message message) {
    Acknowledgement ack = Acknowledgement.of(message);
    return message.type() == MessageType.ACK
        || (message.type() == MessageType.ORR
            && (message.all("ORC").isEmpty() || (!ack.code().isEmpty() && !ack.isPositive())));
  }

  private static ReferralEvent acknowledged(V2Message message) {
    Acknowledgement ack = Acknowledgement.of(message);
    return new ReferralEvent.Acknowledged(
        "MSA-2", ack.controlId(), ack.isPositive(), ack.code() + " " + ack.text());
  }

  private static Refusal unsupported(V2Message message, Partner sender) {
    return new Refusal(
        Refusal.Kind.UNSUPPORTED_TYPE,
        "MSH-9",
        "the message type is \"%s\"; REF, RRI, ORM, ORR, ORU, MDM, OMG, OSU, SIU, and ADT for updates and merges are taken. For a feed, set %s"
            .formatted(
                message.type() == MessageType.ADT ? "ADT^" + message.trigger() : message.typeCode(),
                sender.key("hl7v2.referral-orders")));
  }

  /** As much of the request as a later message about it repeats. */
  public static Request partialRequest(
      V2Message sent, Partner sender, CodeTables tables, Remarks remarks) {
    return RequestMapper.map(new MappingContext(ruled(sent, tables), sender, tables, remarks));
  }
}
