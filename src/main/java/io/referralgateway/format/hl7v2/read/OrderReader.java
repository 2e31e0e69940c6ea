package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/**
 * Reads an order by its control code in ORC-1. An OMG or an ORM asks for a referral, or changes,
 * holds, releases or cancels one. These two, an OSU and an ORR may also be the recipient's report.
 */
final class OrderReader {
  private final MappingContext context;
  private final V2Message message;
  private final Segment orc;
  private final String control;

  OrderReader(MappingContext context) {
    this.context = context;
    this.message = context.message;
    this.orc = message.first("ORC");
    this.control = orc.get(1).toUpperCase(Locale.ROOT);
  }

  /** {@code referralId} is the referral whose request this answers, if that is known. */
  ReferralEvent read(@Nullable String referralId) {
    MessageChecks.requireVersion(message);
    ReferralOrders orders = new ReferralOrders(context.sender, context.tables);
    boolean isOrder = message.type().isOrder();
    boolean amends = control.equals("XO") && message.all("OBR").isEmpty();
    boolean asks = isOrder && control.matches("NW|XO|") && !amends;
    int count =
        isOrder ? orders.split(message, Integer.MAX_VALUE).size() : message.all("ORC").size();
    if (asks && count == 1 && !orders.isReferral(message)) {
      throw orders.noReferral();
    }
    if (referralId != null && message.type() == MessageType.ORR && message.all("PID").isEmpty()) {
      return report(
          referralId,
          (Patient) new Patient().setId(Referral.publishedId(referralId, Content.PATIENT_ID)));
    }
    MessageChecks.requireOnePatient(message);
    if (count != 1 || message.all("ORC").isEmpty()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "ORC",
          count > 1
              ? "there are %d orders here, and in a mail or an OSU each must have a message of its own"
                  .formatted(count)
              : "there is no ORC segment, so the message has no order");
    }
    if (asks) {
      ReferralNumber number = ReferralNumber.of(message, context.remarks);
      Request request = RequestMapper.map(context);
      return new ReferralEvent.Requested(
          number.placerId(),
          number.borrowed(),
          request,
          earlier -> stillHeld(earlier).orElse(request));
    }
    if (message.referralNumber().get(1).isEmpty() && referralId == null) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "ORC-2",
          "the message does not say which referral it is about");
    }
    if (isOrder && !isFromFiller() && (amends || control.matches("HD|RL"))) {
      return new ReferralEvent.Changed(placerId(), ReportMapper.patient(context), this::amend);
    }
    if (state() == State.CANCEL_REQUESTED) {
      return new ReferralEvent.CancellationAsked(
          placerId(), ReportMapper.patient(context), Texts.orNull(why()), false);
    }
    return report(referralId, ReportMapper.patient(context));
  }

  private PlacerId placerId() {
    return new ReferralNumber(message.referralNumber(), false).placerId();
  }

  private String why() {
    return Texts.joinPresent(
        "\n",
        Stream.concat(
            Stream.of(CodeMapper.words(orc.field(16))),
            message.segments().stream()
                .dropWhile(segment -> message.type().isOrder() && !segment.name().equals("ORC"))
                .filter(segment -> segment.name().equals("NTE"))
                .map(nte -> nte.text(3))));
  }

  /** A partner that refers nobody can only be the filler, though it may use the placer's codes. */
  private boolean isFromFiller() {
    return message.type() == MessageType.ORM
        && context.sender.isConfigured()
        && !context.sender.refers();
  }

  /** A hold lasts until a release, or until ORC-5 says otherwise. */
  private Optional<Request> stillHeld(Request earlier) {
    return orderOf(earlier)
        .map(order -> order.first("ORC"))
        .filter(held -> held.get(1).equals("HD") && !orc.has(5))
        .map(held -> mapped(withControl(message, "HD", held.field(16))));
  }

  /**
   * A hold or a release leaves all else as it was. A change without an OBR says only what differs.
   */
  private Request amend(Request earlier) {
    V2Message order =
        orderOf(earlier)
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.CONFLICT,
                        "this referral was not made by an order; to change it, send its request"
                            + " again"));
    return mapped(
        switch (control) {
          case "HD" -> withControl(order, control, Field.of("", why()));
          case "RL" -> withControl(order, control, Field.EMPTY);
          default -> ChangeMerger.applyToOrder(order, message, context.tables);
        });
  }

  private static V2Message withControl(V2Message order, String control, Field reason) {
    Segment first = order.first("ORC");
    return order.with(
        "ORC",
        each -> each.equals(first) ? each.with(1, control).with(5, "").with(16, reason) : each);
  }

  private static Optional<V2Message> orderOf(Request request) {
    return Optional.of(request.referrerView())
        .filter(view -> view.startsWith("MSH"))
        .map(Er7Codec::parse)
        .filter(asked -> asked.type().isOrder());
  }

  private Request mapped(V2Message order) {
    return RequestMapper.map(
        new MappingContext(order, context.sender, context.tables, context.remarks));
  }

  private CodeTables.Entry status() {
    String meant =
        !isFromFiller()
            ? control
            : switch (control) {
              case "CA", "DC" -> "OC";
              case "HD" -> "OH";
              case "RL" -> "OE";
              default -> control;
            };
    String both = meant + "/" + orc.get(5);
    return context
        .tables
        .entry(CodeTable.ORDER_STATUS, both)
        .or(() -> context.tables.entry(CodeTable.ORDER_STATUS, meant))
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.INVALID_VALUE,
                    "ORC-1",
                    "ORC-1 and ORC-5 are \"%s\", which is not in %s"
                        .formatted(both, CodeTable.ORDER_STATUS.fileName())));
  }

  private State state() {
    return State.named(status().value()).orElseThrow();
  }

  private ReferralEvent report(@Nullable String referralId, Patient patient) {
    context.note(status().display());
    return ReportMapper.complete(
        new ReferralEvent.StatusReported(
            referralId,
            ReferralNumber.repeated(message.referralNumber()),
            patient,
            state(),
            true,
            Texts.orNull(CodeMapper.words(orc.field(16))),
            List.of(),
            Feedback.NONE,
            Visit.NONE,
            Texts.orNull(orc.get(3)),
            ReportMapper.day(context)),
        context);
  }
}
