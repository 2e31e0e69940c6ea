package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.FieldRuleApplier;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.diagnostics.Remarks;
import java.time.ZonedDateTime;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes a referral's last step in the messages that its reader speaks, after that reader's field
 * rules.
 */
public record V2Writer(
    Referral referral, Partner referrer, @Nullable Partner recipient, Mappings mappings) {

  /**
   * A change that the recipient gets before any request, {@code known} being false, goes as the
   * request.
   */
  public V2Message toRecipient(boolean known, String id, Remarks remarks) {
    Partner reader = requireNonNull(recipient);
    CodeTables tables = mappings.forPartner(reader.id());
    return FieldRuleApplier.outbound(
        switch (requestType(reader)) {
          case OMG ->
              accepted(
                  new OrderWriter(referral, referrer, reader, tables, remarks).write(known, id),
                  reader,
                  reader.requestFormat());
          case ORM -> new OrderWriter(referral, referrer, reader, tables, remarks).write(known, id);
          default -> new RefWriter(referral, referrer, reader, tables, remarks).write(known, id);
        },
        tables);
  }

  private static MessageType requestType(Partner reader) {
    return reader.takesOrders()
        ? MessageType.OMG
        : MessageType.valueOf(requireNonNull(reader.settings().hl7v2()).messages().name());
  }

  /**
   * The referral as a v2 referrer knows it. One that asked in another format, and has since changed
   * to v2, is answered as if it had sent a REF with the number and the patient.
   */
  public static Referral asAskedInV2(Referral referral, Partner referrer, Mappings mappings) {
    Request request = referral.request();
    if (request.format() == Format.HL7V2) {
      return referral;
    }
    PartnerSettings.V2Link link = requireNonNull(referrer.settings().hl7v2());
    V2Message ref =
        new V2Message(
            List.of(
                Segment.empty("MSH")
                    .with(3, link.application())
                    .with(4, DataTypeWriter.text(link.facility()))
                    .with(9, MessageType.REF.name(), MessageType.REF.trigger())
                    .with(12, link.version()),
                Segment.empty("RF1").with(6, referral.placerId().value()),
                new PatientSegments(
                        new DataTypeWriter(mappings.forPartner(referrer.id())),
                        ClinicalContent.of(referral))
                    .pid()));
    return referral.withRequest(
        new Request(
            request.recipientNames(), request.content(), Format.HL7V2, Er7Codec.encode(ref)));
  }

  /** {@code request} is the message by which the referrer asked. */
  public V2Message toReferrer(V2Message request, String id, Remarks remarks) {
    CodeTables tables = mappings.forPartner(referrer.id());
    ZonedDateTime at = referral.lastStep().at().atZone(referrer.zone());
    MessageType type =
        referrer
            .reportsAs()
            .filter(unused -> referral.request().format() == Format.HL7V2)
            .map(chosen -> MessageType.valueOf(chosen.name()))
            .orElseGet(() -> request.type().reportedWith());
    V2Message status =
        switch (type) {
          case RRI -> new RriWriter(referral, request, recipient, tables).update(id, at, remarks);
          case OSU ->
              new OrderStatusWriter(referral, request, recipient, tables).write(id, at, remarks);
          default ->
              new ResultWriter(referral, request, referrer, recipient, tables)
                  .write(type, id, remarks);
        };
    return FieldRuleApplier.outbound(
        accepted(status, referrer, referral.request().format()), tables);
  }

  private static V2Message accepted(V2Message message, Partner reader, Format format) {
    PartnerSettings.V2Link link = reader.settings().hl7v2();
    return format == Format.HL7V2 && link != null && link.sendEnhanced()
        ? message.withHeader(message.header().with(15, "AL").with(16, "NE"))
        : message;
  }
}
