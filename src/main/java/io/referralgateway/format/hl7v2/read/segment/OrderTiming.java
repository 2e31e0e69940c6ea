package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.text.Texts;
import java.util.Comparator;
import java.util.List;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * When and how urgently an order is wanted: by its TQ1, or in the older way by ORC-7, OBR-27 and
 * OBR-5.
 */
final class OrderTiming {
  /** A TQ1, or a TQ in its shape, with the places of its start, its end and its priority. */
  private record Timing(Segment tq1, String start, String end, String priority) {
    static Timing of(Segment owner, int field) {
      String place = owner.place(field);
      return new Timing(
          DrugTiming.asSegment(owner.field(field)), place + ".4", place + ".5", place + ".6");
    }
  }

  private OrderTiming() {}

  /** Sets the priority, notes how much is asked for, and gives the period. */
  static Period map(MappingContext context) {
    Segment obr = context.message.first("OBR");
    Segment tq1 = context.message.first("TQ1");
    tq1.skip(1);
    List<Timing> timings =
        List.of(
            new Timing(tq1, "TQ1-7", "TQ1-8", "TQ1-9"),
            Timing.of(context.message.first("ORC"), 7),
            Timing.of(obr, 27),
            new Timing(Segment.empty("TQ1").with(9, obr.field(5)), "", "", "OBR-5"));
    // A sender may fill one of them with a fixed "routine", so the most urgent counts.
    timings.stream()
        .flatMap(
            timing ->
                context
                    .codes
                    .lookUp(CodeTable.PRIORITY, timing.tq1().get(9), timing.priority())
                    .stream())
        .map(ServiceRequest.ServiceRequestPriority::fromCode)
        .max(Comparator.naturalOrder())
        .ifPresent(context.request::setPriority);
    timings.stream()
        .map(timing -> extent(timing.tq1()))
        .distinct()
        .forEach(words -> context.note(NoteTopic.REQUEST, Texts.labelled("Asked for: ", words)));
    Timing start = having(7, timings);
    Timing end = having(8, timings);
    return context.times.period(start.tq1().get(7), start.start(), end.tq1().get(8), end.end());
  }

  private static Timing having(int field, List<Timing> timings) {
    return timings.stream()
        .filter(timing -> timing.tq1().has(field))
        .findFirst()
        .orElse(timings.get(0));
  }

  /** Nearly every order says "1" and "once", which tells nothing. */
  private static String extent(Segment tq1) {
    String quantity = DrugTiming.quantity(tq1.field(2));
    String interval = CodeMapper.words(tq1.field(3).part(1));
    return Texts.join(
        "; ",
        quantity.equals("1") ? "" : Texts.labelled("quantity ", quantity),
        interval.equalsIgnoreCase("once") ? "" : interval,
        Texts.labelled("for ", DrugTiming.quantity(tq1.field(6))),
        tq1.text(10),
        tq1.text(11));
  }
}
