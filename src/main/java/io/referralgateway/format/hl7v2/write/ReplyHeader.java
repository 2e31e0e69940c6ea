package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.V2Version;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;

/** The MSH of a message that goes back to the sender of another. */
final class ReplyHeader {
  static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMddHHmmssxx", Locale.ROOT);

  /** MSH-10 holds 20 characters before version 2.6. */
  private static final int CONTROL_ID_LENGTH = 20;

  private ReplyHeader() {}

  /** 360X is version 2.5.1. In a mail it asks for no acknowledgement, since the MDN is that. */
  static Segment of360x(
      V2Message original,
      MessageType type,
      String trigger,
      String id,
      ZonedDateTime at,
      Format format) {
    String never = format == Format.MIME ? "NE" : "";
    return of(original.withHeader(original.header().with(12, "2.5.1")), type, trigger, id, at)
        .with(15, never)
        .with(16, never)
        .with(21, "360X");
  }

  /** Written as the reply to a made-up message from the recipient to the referrer. */
  static Segment toRecipient(
      Partner referrer,
      Partner recipient,
      MessageType type,
      String trigger,
      String id,
      Instant at) {
    PartnerSettings.V2Link link = requireNonNull(recipient.settings().hl7v2());
    Segment asked =
        Segment.empty("MSH")
            .with(3, link.application())
            .with(4, DataTypeWriter.text(link.facility()))
            .with(6, referrer.sendingFacility())
            .with(12, link.version());
    return of(new V2Message(List.of(asked)), type, trigger, id, at.atZone(recipient.zone()))
        .with(15, link.sendEnhanced() ? "AL" : "")
        .with(16, link.sendEnhanced() ? "AL" : "");
  }

  /** The version to answer in. */
  static String version(V2Message original) {
    return original.type().existsIn(original.version()) ? original.version() : V2Version.DEFAULT;
  }

  /**
   * Builds the header.
   *
   * @param id any unique id, from which MSH-10 is derived
   */
  static Segment of(
      V2Message original, MessageType type, String trigger, String id, ZonedDateTime at) {
    Segment msh = original.header();
    String version = type.existsIn(version(original)) ? version(original) : type.since();
    return Segment.empty("MSH")
        .with(3, msh.field(5).isEmpty() ? Field.of("GATEWAY") : msh.field(5))
        .with(4, msh.field(6))
        .with(5, msh.field(3))
        .with(6, msh.field(4))
        .with(7, TIME.format(at))
        .with(
            9,
            type.name(),
            trigger,
            V2Version.isAtLeast(version, "2.4") && !trigger.isEmpty() ? type.structure() : "")
        .with(10, Digest.of(id).substring(0, CONTROL_ID_LENGTH))
        .with(11, msh.field(11).isEmpty() ? Field.of("P") : msh.field(11))
        .with(12, version)
        .with(18, msh.get(18));
  }
}
