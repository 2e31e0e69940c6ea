package io.referralgateway.format.hl7v2.read;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.ProviderRole;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.PatientMapper;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/** Turns a REF message into what it asks for. */
final class RefReader {
  private final V2Message message;
  private final Partner sender;
  private final CodeTables tables;
  private final Remarks remarks;

  RefReader(V2Message message, Partner sender, CodeTables tables, Remarks remarks) {
    this.message = message;
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
  }

  /** The trigger event decides what the message means, whatever RF1-1 says. */
  ReferralEvent event() {
    String meaning = meaning();
    MessageChecks.requireOnePatient(message);
    ReferralNumber number = ReferralNumber.of(message, remarks);
    return switch (meaning) {
      case "request" -> {
        refuseDischargeSummary();
        yield new ReferralEvent.Requested(number.placerId(), number.borrowed(), request());
      }
      case "change" -> new ReferralEvent.Changed(number.placerId(), patient(), this::amend);
      case "cancellation" ->
          new ReferralEvent.CancellationAsked(
              number.placerId(), patient(), cancellationReason(), false);
      default -> new ReferralEvent.StatusAsked(number.placerId(), patient());
    };
  }

  private Request request() {
    return RequestMapper.map(new MappingContext(message, sender, tables, remarks));
  }

  private Request amend(Request earlier) {
    if (!earlier.referrerView().startsWith("MSH")
        || Er7Codec.parse(earlier.referrerView()).type() != MessageType.REF) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "this referral was not made by a REF; to change it, send its request again");
    }
    V2Message merged = ChangeMerger.apply(Er7Codec.parse(earlier.referrerView()), message, tables);
    return RequestMapper.map(new MappingContext(merged, sender, tables, remarks));
  }

  private Patient patient() {
    return PatientMapper.map(new MappingContext(message, sender, tables, new Remarks()));
  }

  private String meaning() {
    MessageChecks.requireVersion(message);

    return tables
        .value(CodeTable.EVENT, message.trigger())
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.UNSUPPORTED_EVENT,
                    "MSH-9",
                    "the trigger event is \"%s\"; I12, I13, I14 and I15 are taken"
                        .formatted(message.trigger())));
  }

  /**
   * Some networks send these as REF^I12. Read as a referral, past procedures would become orders.
   */
  private void refuseDischargeSummary() {
    boolean refers =
        !message.all("RF1").isEmpty()
            || message.all("PRD").stream()
                .map(prd -> ProviderRole.of(prd, tables))
                .anyMatch(
                    role -> role == ProviderRole.REFERRING || role == ProviderRole.REFERRED_TO);
    if (!refers && message.first("PV1").filled().anyMatch(field -> field == 36 || field == 45)) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "RF1",
          "this is a discharge summary, not a referral: PV1 records a discharge, and there is no"
              + " RF1 and no referring or referred-to provider");
    }
  }

  private @Nullable String cancellationReason() {
    Segment rf1 = message.first("RF1");
    String reason =
        Stream.concat(
                Stream.of(rf1.text(14), rf1.text(24)),
                message.groups("NTE").stream().map(note -> note.head().text(3)))
            .filter(text -> !text.isEmpty())
            .collect(joining("\n"));
    return reason.isEmpty() ? null : reason;
  }
}
