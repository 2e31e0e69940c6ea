package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.field.ObservationValueMapper;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Reads a recipient's ORU or MDM as its report on the order that it names. */
final class ResultReader {
  /** The events of an MDM that change a document which has been sent. */
  private static final Set<String> CORRECTING = Set.of("T08", "T10");

  private final MappingContext context;
  private final V2Message message;
  private final Segment txa;

  ResultReader(MappingContext context) {
    this.context = context;
    this.message = context.message;
    this.txa = message.first("TXA");
  }

  ReferralEvent read() {
    MessageChecks.requireVersion(message);
    if (message.referralNumber().get(1).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE,
          message.referralNumberPlace(),
          "this %s is for no referral: the placer order number is empty"
              .formatted(message.typeCode()));
    }
    MessageChecks.requireOnePatient(message);
    boolean withdrawn = message.trigger().equals("T11") || txa.get(19).matches("(?i)CA|OB");
    boolean corrects =
        CORRECTING.contains(message.trigger())
            || message.all("OBR").stream().anyMatch(obr -> obr.get(25).equalsIgnoreCase("C"));
    State state = withdrawn ? State.REQUESTED : state();
    // A result that ends an order without help has the reason as its text.
    List<Segment> reason =
        state != State.FAILED
            ? List.of()
            : message.all("OBX").stream()
                .filter(obx -> ObservationValueMapper.typeOf(obx).matches("TX|FT|ST|"))
                .toList();
    String standing = withdrawn ? "W" : corrects ? "C" : state == State.COMPLETED ? "F" : "P";
    V2Message results =
        new V2Message(
                message.segments().stream().filter(segment -> !reason.contains(segment)).toList())
            .with("OBX", obx -> withStanding(obx, standing));
    results.all("OBR").forEach(obr -> obr.skip(2, 3, 4, 16, 22, 25));
    MappingContext read =
        new MappingContext(results, context.sender, context.tables, context.remarks);
    read.note(
        withdrawn
            ? Texts.join(" ", "The recipient has withdrawn its document", txa.get(12)) + "."
            : corrects ? "This corrects the recipient's earlier report." : "");
    if (!withdrawn && message.type() == MessageType.MDM && message.all("OBX").isEmpty()) {
      read.note("The recipient has written a document, but has not sent its text.");
    }
    return ReportMapper.complete(
        new ReferralEvent.StatusReported(
            null,
            ReferralNumber.repeated(message.referralNumber()),
            ReportMapper.patient(context),
            state,
            true,
            Texts.orNull(
                Texts.joinPresent(
                    "\n",
                    Stream.concat(
                        Stream.of(
                            state == State.FAILED
                                ? CodeMapper.words(message.first("ORC").field(16))
                                : ""),
                        reason.stream().map(obx -> obx.text(5))))),
            List.of(),
            Feedback.NONE,
            Visit.NONE,
            Texts.orNull(
                Texts.first(message.first("ORC").get(3), message.first("OBR").get(3), txa.get(15))),
            ReportMapper.day(context)),
        read);
  }

  /**
   * The lines of a document have its standing, and so has a value that a correction calls final.
   */
  private Segment withStanding(Segment obx, String standing) {
    boolean isDocument = message.type() == MessageType.MDM;
    Segment named =
        isDocument && !obx.has(3)
            ? obx.with(3, "", Texts.first(txa.field(2).text(2), "Report"))
            : obx;
    return obx.get(11).matches("(?i)F?") && (isDocument || standing.equals("C"))
        ? named.with(11, standing)
        : named;
  }

  /** Of several OBRs, one that is still open keeps the referral open. */
  private State state() {
    List<State> states =
        message.all("OBR").stream()
            .filter(obr -> obr.has(25) || message.type() == MessageType.ORU)
            .map(this::stateOf)
            .toList();
    if (states.isEmpty()) {
      return context
          .tables
          .value(CodeTable.DOCUMENT_STATUS, txa.get(2) + "/" + txa.get(17))
          .or(() -> context.tables.value(CodeTable.DOCUMENT_STATUS, txa.get(17)))
          .flatMap(State::named)
          .orElseGet(() -> unknown(txa, 17, CodeTable.DOCUMENT_STATUS));
    }
    return states.stream()
        .filter(state -> !LifeCycle.isFinal(state))
        .max(Comparator.naturalOrder())
        .orElse(states.contains(State.COMPLETED) ? State.COMPLETED : states.get(0));
  }

  private State stateOf(Segment obr) {
    return context
        .tables
        .value(CodeTable.RESULT_STATUS, obr.get(25))
        .flatMap(State::named)
        .orElseGet(() -> unknown(obr, 25, CodeTable.RESULT_STATUS));
  }

  private State unknown(Segment segment, int field, CodeTable table) {
    context.remarks.add(
        segment.place(field),
        "the status \"%s\" is not in %s, so the referral's state stays as it is"
            .formatted(segment.get(field), table.fileName()));
    return State.REQUESTED;
  }
}
