package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.GovernmentIds;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.ProviderRole;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Remarks;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a referral's state as an RRI. The referral's id, providers and patient are repeated from
 * the referrer's own request, so that its system finds them as it wrote them.
 */
public final class RriWriter {
  /** A local coding system, named as table 0396 asks, for the FHIR Task status in RF1-1.4. */
  private static final String TASK_STATUS = "99FTS";

  private final Referral referral;
  private final @Nullable Partner recipient;
  private final CodeTables tables;
  private final V2Message request;

  public RriWriter(
      Referral referral, V2Message request, @Nullable Partner recipient, CodeTables tables) {
    this.referral = referral;
    this.recipient = recipient;
    this.tables = tables;
    this.request = request;
  }

  /** The answer to a REF, on its own connection. */
  public V2Message answer(V2Message asked, String id, ZonedDateTime at) {
    Segment msa = Segment.empty("MSA").with(1, "AA").with(2, asked.header().field(10));
    return message(
        List.of(ReplyHeader.of(asked, MessageType.RRI, asked.trigger(), id, at), msa),
        new Remarks());
  }

  /**
   * A later status update. It has no MSA, which is optional: listeners built on HAPI take any
   * message with one for the reply to a send of their own, and drop it.
   */
  V2Message update(String id, ZonedDateTime at, Remarks remarks) {
    return message(
        List.of(ReplyHeader.of(request, MessageType.RRI, MessageType.RRI.trigger(), id, at)),
        remarks);
  }

  private V2Message message(List<Segment> head, Remarks remarks) {
    List<Segment> segments = new ArrayList<>(head);
    segments.add(rf1());
    segments.addAll(providers());
    segments.add(pid(request, tables));
    segments.addAll(
        ResultSegments.underAnOrder(
            Loinc.CONSULT_NOTE,
            ResultSegments.of(
                referral.lastStep().feedback(),
                referral.request().format() == Format.MIME,
                new DataTypeWriter(tables),
                remarks)));
    segments.addAll(
        RepeatingSegments.notes(
            Stream.concat(
                Stream.of(statusInWords(referral, recipient)),
                referral.lastStep().notes().stream())));
    return new V2Message(List.copyOf(segments));
  }

  private Segment rf1() {
    CodeTables.Entry status =
        tables.entry(CodeTable.REFERRAL_STATUS, referral.state().key()).orElseThrow();
    Segment asked = request.first("RF1");
    String number = referral.placerId().value();
    return asked
        .only(2, 3, 4, 5, 7, 8)
        .with(
            1,
            status.value(),
            status.display(),
            "HL70283",
            referral.state().taskStatus().toCode(),
            referral.state().words(),
            TASK_STATUS)
        .with(6, asked.get(6).equals(number) ? asked.field(6) : Field.of(number))
        .with(11, requireNonNullElse(referral.fillerId(), ""));
  }

  /** An RRI needs a PRD, and a referrer that named no recipient learns here who it is. */
  private List<Segment> providers() {
    List<Segment> providers = new ArrayList<>(request.all("PRD"));
    if (recipient != null
        && providers.stream()
            .noneMatch(prd -> ProviderRole.of(prd, tables) == ProviderRole.REFERRED_TO)) {
      providers.add(
          Segment.empty("PRD")
              .with(1, "RT", "Referred to Provider", "HL70286")
              .with(2, recipient.name())
              .with(5, requireNonNullElse(recipient.organisation().phone(), "")));
    }
    if (providers.isEmpty()) {
      providers.add(
          Segment.empty("PRD")
              .with(1, "RP", "Referring Provider", "HL70286")
              .with(2, request.header().get(4)));
    }
    return providers;
  }

  /** Enough to find the patient. A government id goes back only to a sender that has no other. */
  static Segment pid(V2Message request, CodeTables tables) {
    Segment asked = request.first("PID");
    GovernmentIds governmentIds = new GovernmentIds(request, tables);
    List<Field> ids = asked.repeats(3).stream().filter(id -> !governmentIds.includes(id)).toList();
    return asked.only(2, 5, 7, 8).with(1, "1").with(3, ids.isEmpty() ? asked.repeats(3) : ids);
  }

  static String statusInWords(Referral referral, @Nullable Partner recipient) {
    String where =
        recipient != null
            ? " Recipient: " + recipient.name() + "."
            : LifeCycle.isFinal(referral.state())
                ? ""
                : " Held at the gateway until an operator chooses the recipient.";
    String reason = referral.lastStep().reason();
    return "Status: "
        + referral.state().words()
        + "."
        + where
        + (reason == null ? "" : " Reason: " + reason);
  }
}
