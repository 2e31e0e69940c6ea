package io.referralgateway.format.hl7v2.write;

import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes a referral's state for a 360X referrer, as an OSU or an SIU that repeats its own ids. */
final class OrderStatusWriter {
  private final Referral referral;
  private final Step step;
  private final V2Message request;
  private final @Nullable Partner recipient;
  private final CodeTables tables;

  OrderStatusWriter(
      Referral referral, V2Message request, @Nullable Partner recipient, CodeTables tables) {
    this.referral = referral;
    this.step = referral.lastStep();
    this.request = request;
    this.recipient = recipient;
    this.tables = tables;
  }

  V2Message write(String id, ZonedDateTime at, Remarks remarks) {
    String event = scheduling();
    boolean packaged = referral.request().format() == Format.MIME;
    Segment pid = RriWriter.pid(request, tables);
    List<Segment> notes =
        RepeatingSegments.notes(
            Stream.concat(
                Stream.of(RriWriter.statusInWords(referral, recipient)), step.notes().stream()));
    // In a package the feedback travels beside the message. Over MLLP it has to be within.
    List<Segment> results =
        ResultSegments.of(
            packaged ? Feedback.NONE : step.feedback(),
            packaged,
            new DataTypeWriter(tables),
            remarks);
    Segment header =
        ReplyHeader.of360x(
            request,
            event.isEmpty() ? MessageType.OSU : MessageType.SIU,
            Texts.first(event, MessageType.OSU.trigger()),
            id,
            at,
            referral.request().format());
    List<List<Segment>> parts =
        event.isEmpty()
            ? List.of(List.of(header), notes, List.of(pid, orc(at)), results)
            : List.of(
                List.of(header), appointment(), notes, List.of(pid), results, resources(event));
    return new V2Message(parts.stream().flatMap(List::stream).toList());
  }

  /** The trigger event, where the step is about an appointment; else empty. */
  private String scheduling() {
    Referral before = referral.before();
    if (before.state() == step.state() && step.visit().equals(Visit.NONE)) {
      return "";
    }
    return switch (step.state()) {
      case SCHEDULED ->
          before.state() == State.SCHEDULED && before.visit().id().equals(step.visit().id())
              ? "S13"
              : "S12";
      case VISIT_CANCELLED -> "S15";
      case NO_SHOW -> "S26";
      default -> "";
    };
  }

  /**
   * SCH-2 is required, so a recipient's appointments without an id are numbered by the step that
   * made them.
   */
  private List<Segment> appointment() {
    Visit visit = visit();
    List<Step> history = referral.history();
    int made =
        IntStream.range(1, history.size())
            .filter(
                i ->
                    history.get(i).state() == State.SCHEDULED
                        && history.get(i - 1).state() != State.SCHEDULED)
            .max()
            .orElse(history.size() - 1);
    Field id =
        visit.id().isEmpty()
            ? Field.of(String.valueOf(made + 1), "", Oids.of(referral.id()), "ISO")
            : Field.of(
                visit.id(),
                "",
                recipient == null ? Oids.of(referral.id()) : Oids.of(recipient),
                "ISO");
    Segment sch =
        Segment.empty("SCH")
            .with(2, id)
            .with(6, Loinc.REFERRAL_NOTE.code(), "", "LN")
            .with(16, personOrOrganization(Visit.Role.CONTACT))
            .with(17, contactPhone())
            .with(20, personOrOrganization(Visit.Role.ENTERER))
            .with(26, number())
            .with(27, DataTypeWriter.text(referral.fillerId()));
    return visit.start().isEmpty()
        ? List.of(sch)
        : List.of(
            sch,
            Segment.empty("TQ1")
                .with(1, "1")
                .with(7, Timestamps.write(visit.start()))
                .with(8, Timestamps.write(visit.end())));
  }

  private Visit visit() {
    return step.visit().equals(Visit.NONE) && step.state() != State.SCHEDULED
        ? referral.visit()
        : step.visit();
  }

  /** The resource group, with whoever is to see the patient. */
  private List<Segment> resources(String event) {
    String action = event.equals("S12") ? "A" : event.equals("S13") ? "U" : "D";
    Stream<Segment> practitioners =
        visit().people(Visit.Role.PRACTITIONER).stream()
            .map(
                person ->
                    Segment.empty("AIP")
                        .with(2, action)
                        .with(3, name(person))
                        .with(4, "", person.detail()));
    return Stream.concat(
            Stream.of(Segment.empty("RGS").with(1, "1").with(2, action)),
            RepeatingSegments.numbered(practitioners).stream())
        .toList();
  }

  /**
   * Version 2.5.1 requires SCH-16 and SCH-20, so the recipient stands in for a person whom it has
   * not named.
   */
  private Field personOrOrganization(Visit.Role role) {
    return visit().people(role).stream()
        .map(OrderStatusWriter::name)
        .filter(name -> !name.isEmpty())
        .findFirst()
        .orElseGet(
            () ->
                Field.of(
                    "",
                    recipient == null
                        ? DataTypeWriter.text(referral.recipient())
                        : recipient.name()));
  }

  private String contactPhone() {
    return Texts.first(
        visit().people(Visit.Role.CONTACT).stream()
            .map(Visit.Person::detail)
            .findFirst()
            .orElse(""),
        recipient == null ? "" : DataTypeWriter.text(recipient.organisation().phone()));
  }

  private static Field name(Visit.Person person) {
    return Field.of("", person.family(), person.given());
  }

  /**
   * 360X uses CR only as the answer to a request to cancel. SC without ORC-5 is an update that
   * changes no state.
   */
  private Segment orc(ZonedDateTime at) {
    List<String> codes =
        switch (step.state()) {
          case REQUESTED, CANCEL_REQUESTED -> List.of("SC", "");
          case ACCEPTED -> List.of("OK", "IP");
          case DECLINED, FAILED -> List.of("UA", "CA");
          case SCHEDULED, NO_SHOW, VISIT_CANCELLED, IN_PROGRESS, ON_HOLD -> List.of("SC", "A");
          case CANCELLED, ENTERED_IN_ERROR ->
              List.of(referral.hasStep(Step.Kind.CANCELLATION_ASKED) ? "CR" : "UA", "CA");
          case COMPLETED -> List.of("SC", "CM");
        };
    return Segment.empty("ORC")
        .with(1, codes.get(0))
        .with(2, number())
        .with(3, DataTypeWriter.text(referral.fillerId()))
        .with(5, codes.get(1))
        .with(9, ReplyHeader.TIME.format(at))
        .with(16, "", DataTypeWriter.text(step.reason()));
  }

  private Field number() {
    return Stream.of(request.first("ORC").field(2), request.first("OBR").field(2))
        .filter(stated -> stated.get(1).equals(referral.placerId().value()))
        .findFirst()
        .orElseGet(() -> Field.of(referral.placerId().value()));
  }
}
