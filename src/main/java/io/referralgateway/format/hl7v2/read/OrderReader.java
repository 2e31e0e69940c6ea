package io.referralgateway.format.hl7v2.read;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads the orders of IHE 360X: an OMG is a request, and an OSU is a status update or a
 * cancellation.
 */
final class OrderReader {
  private static final Pattern REFERRAL_WORDS =
      Pattern.compile("(?i)\\b(referral|refer to|consult)");

  private OrderReader() {}

  static ReferralEvent read(MappingContext context) {
    V2Message message = context.message;
    MessageChecks.requireVersion(message);
    boolean isOrder = message.type().equals("OMG");
    if (isOrder && !isReferral(message, context.tables)) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE,
          "OBR-4",
          "this order is no referral: MSH-21 is not 360X, and OBR-4 is not 57133-1, is not in "
              + CodeTable.SERVICE.fileName()
              + " and names no referral or consultation");
    }
    MessageChecks.requireOnePatient(message);
    if (message.all("ORC").size() != 1) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "ORC",
          "there are %d ORC segments, and there must be one for each referral in a message of its own"
              .formatted(message.all("ORC").size()));
    }
    String control = message.first("ORC").get(1).toUpperCase(Locale.ROOT);
    if (isOrder && control.matches("NW|XO|")) {
      ReferralNumber number = ReferralNumber.of(message, context.remarks);
      return new ReferralEvent.Requested(
          number.placerId(), number.borrowed(), RequestMapper.map(context));
    }
    return update(context, control);
  }

  /** The same message type carries laboratory and imaging orders. */
  private static boolean isReferral(V2Message message, CodeTables tables) {
    Field service = message.first("OBR").field(4);
    return message.header().repeats(21).stream()
            .anyMatch(profile -> profile.text().toUpperCase(Locale.ROOT).contains("360X"))
        || service.get(1).equals(Loinc.REFERRAL_NOTE.code())
        || tables.entry(CodeTable.SERVICE, service.get(1)).isPresent()
        || REFERRAL_WORDS.matcher(service.text()).find();
  }

  private static ReferralEvent update(MappingContext context, String control) {
    Segment orc = context.message.first("ORC");
    if (orc.get(2).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "ORC-2",
          "the message does not say which referral it is about");
    }
    String both = control + "/" + orc.get(5);
    CodeTables.Entry status =
        context
            .tables
            .entry(CodeTable.ORDER_STATUS, both)
            .or(() -> context.tables.entry(CodeTable.ORDER_STATUS, control))
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.INVALID_VALUE,
                        "ORC-1",
                        "ORC-1 and ORC-5 are \"%s\", which is not in %s"
                            .formatted(both, CodeTable.ORDER_STATUS.fileName())));
    State state = State.named(status.value()).orElseThrow();
    String reason = CodeMapper.words(orc.field(16));
    if (state == State.CANCEL_REQUESTED) {
      String why =
          Stream.concat(
                  Stream.of(reason), context.message.all("NTE").stream().map(nte -> nte.text(3)))
              .filter(text -> !text.isEmpty())
              .collect(joining("\n"));
      return new ReferralEvent.CancellationAsked(
          new ReferralNumber(orc.field(2), false).placerId(),
          ReportMapper.patient(context),
          Texts.orNull(why),
          false);
    }
    context.note(status.display());
    return ReportMapper.complete(
        new ReferralEvent.StatusReported(
            null,
            ReferralNumber.repeated(orc.field(2)),
            ReportMapper.patient(context),
            state,
            true,
            Texts.orNull(reason),
            List.of(),
            Feedback.NONE,
            Visit.NONE,
            Texts.orNull(orc.get(3)),
            ReportMapper.day(context)),
        context);
  }
}
