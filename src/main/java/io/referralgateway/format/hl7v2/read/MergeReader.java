package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.AsSent;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.PatientMapper;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;

/** Reads the ADT messages by which a referrer says that a patient has another record number. */
final class MergeReader {
  /** A merge, its older forms, and a change of the identifier list. */
  private static final Set<String> EVENTS = Set.of("A18", "A34", "A40", "A47");

  private MergeReader() {}

  static boolean reads(V2Message message) {
    return message.type() == MessageType.ADT && EVENTS.contains(message.trigger());
  }

  static ReferralEvent read(MappingContext context) {
    MessageChecks.requireVersion(context.message);
    MessageChecks.requireOnePatient(context.message);
    Patient prior = PatientMapper.prior(context);
    if (!prior.hasIdentifier()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE, "MRG-1", "the message does not say which record is merged");
    }
    if (context.identifiers.ofPatient(context.message.first("PID"), 3).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE, "PID-3", "the message does not say which record survives");
    }
    return new ReferralEvent.PatientMerged(
        Format.HL7V2, prior, earlier -> renumbered(earlier, context));
  }

  /**
   * The request with the surviving record's number, name and birth date. Its MRG keeps the earlier
   * number known.
   */
  private static Request renumbered(Request earlier, MappingContext merge) {
    Segment survivor = merge.message.first("PID").only(3, 5, 7);
    List<Segment> segments =
        AsSent.renumbered(Er7Codec.parse(earlier.referrerView()), merge.message).segments().stream()
            .filter(segment -> !segment.name().equals("MRG"))
            .flatMap(
                segment ->
                    segment.name().equals("PID")
                        ? Stream.of(
                            segment.updatedBy(survivor), merge.message.first("MRG").only(1, 4, 7))
                        : Stream.of(segment))
            .toList();
    return RequestMapper.map(
        new MappingContext(new V2Message(segments), merge.sender, merge.tables, new Remarks()));
  }
}
