package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Period;

/** Reads the appointments of IHE 360X, which name their referral in SCH-26. */
final class ScheduleReader {
  private ScheduleReader() {}

  static ReferralEvent read(MappingContext context) {
    V2Message message = context.message;
    MessageChecks.requireVersion(message);
    Segment sch = message.first("SCH");
    if (sch.get(26).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.UNSUPPORTED_TYPE,
          "SCH-26",
          "this appointment is for no referral: the placer order number is empty");
    }
    State state =
        switch (message.trigger()) {
          case "S12", "S13", "S14" -> State.SCHEDULED;
          case "S15", "S17" -> State.VISIT_CANCELLED;
          case "S26" -> State.NO_SHOW;
          default ->
              throw new Refusal(
                  Refusal.Kind.UNSUPPORTED_EVENT,
                  "MSH-9",
                  "the trigger event is \"%s\"; S12 to S15, S17 and S26 are taken"
                      .formatted(message.trigger()));
        };
    MessageChecks.requireOnePatient(message);
    Field place = message.first("AIL").field(3);
    context.note(
        Texts.labelled("Place: ", Texts.first(place.text(9), place.get(4), place.text(1))));
    String reason =
        state == State.SCHEDULED || sch.get(6).equals(Loinc.REFERRAL_NOTE.code())
            ? ""
            : CodeMapper.words(sch.field(6));
    return ReportMapper.complete(
        new ReferralEvent.StatusReported(
            null,
            ReferralNumber.repeated(sch.field(26)),
            ReportMapper.patient(context),
            state,
            false,
            Texts.orNull(reason),
            List.of(),
            Feedback.NONE,
            visit(context, sch),
            Texts.orNull(sch.get(27)),
            ReportMapper.day(context)),
        context);
  }

  /** Before version 2.5 the times are in SCH-11. */
  private static Visit visit(MappingContext context, Segment sch) {
    Segment tq1 = context.message.first("TQ1");
    Period period =
        tq1.get(7).isEmpty()
            ? context.times.period(
                sch.field(11).get(4), "SCH-11.4", sch.field(11).get(5), "SCH-11.5")
            : context.times.period(tq1, 7, 8);
    return new Visit(
            Texts.first(sch.get(2), sch.get(1)),
            Fhir.text(period.getStartElement()),
            Fhir.text(period.getEndElement()))
        .with(
            Stream.concat(
                context.message.all("AIP").stream()
                    .filter(
                        aip ->
                            !aip.get(2).equals("D")
                                || !context.message.trigger().matches("S1[234]"))
                    .map(
                        aip ->
                            person(
                                Visit.Role.PRACTITIONER,
                                aip.field(3),
                                CodeMapper.words(aip.field(4)))),
                Stream.of(
                    person(Visit.Role.CONTACT, sch.field(16), phone(sch.field(17))),
                    person(Visit.Role.ENTERER, sch.field(20), ""))));
  }

  private static Visit.Person person(Visit.Role role, Field xcn, String detail) {
    return new Visit.Person(role, xcn.text(2), xcn.text(3), detail);
  }

  private static String phone(Field xtn) {
    return Texts.first(
        xtn.text(1), Texts.join(" ", xtn.text(6), xtn.text(7)), xtn.text(12), xtn.text(4));
  }
}
