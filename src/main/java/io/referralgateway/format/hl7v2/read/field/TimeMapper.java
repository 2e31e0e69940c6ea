package io.referralgateway.format.hl7v2.read.field;

import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.Optional;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Period;

/** DT, TS and DTM fields as FHIR dates and times. */
public final class TimeMapper {
  private final Timestamps timestamps;

  TimeMapper(V2Message message, Partner sender, Remarks remarks) {
    this.timestamps = new Timestamps(message.header().get(7), sender, remarks);
  }

  public Optional<DateTimeType> dateTime(Segment segment, int field) {
    return timestamps.dateTime(segment.get(field), segment.place(field));
  }

  public Optional<String> date(Segment segment, int field) {
    return timestamps.date(segment.get(field), segment.place(field));
  }

  public Optional<String> dateOrRefuse(Segment segment, int field) {
    return timestamps.dateOrRefuse(segment.get(field), segment.place(field));
  }

  public Period period(String start, String startPlace, String end, String endPlace) {
    return timestamps.period(start, startPlace, end, endPlace);
  }

  public Period period(Segment segment, int startField, int endField) {
    return period(
        segment.get(startField),
        segment.place(startField),
        segment.get(endField),
        segment.place(endField));
  }

  /** Two components of a value. */
  public Period period(Field value, String place, int start, int end) {
    return period(value.get(start), place + "." + start, value.get(end), place + "." + end);
  }

  /** When a name or an address holds: by its own two dates, or else by its range. */
  Period validity(Field value, String place, int range, int start) {
    Period own = period(value, place, start, start + 1);
    return own.isEmpty() ? period(value.part(range), place + "." + range, 1, 2) : own;
  }

  Optional<DateTimeType> dateTime(Field value, String place) {
    return timestamps.dateTime(value.get(1), place);
  }
}
