package io.referralgateway.hl7v2.read;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.hl7v2.Segment;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Period;
import org.jspecify.annotations.Nullable;

/**
 * DT, TS and DTM values as FHIR dates and times, with the precision and offset that they came in.
 */
final class Times {
  private static final Pattern DTM =
      Pattern.compile(
          "(?<year>\\d{4})(?:(?<month>\\d\\d)(?:(?<day>\\d\\d)(?:(?<hour>\\d\\d)(?:(?<minute>\\d\\d)(?:(?<second>\\d\\d)(?<fraction>\\.\\d{1,9})?)?)?)?)?)?(?<offset>[+-]\\d{4}|Z)?");

  /** ISO 8601, which is not HL7's form but cannot be misread. */
  private static final Pattern ISO =
      Pattern.compile("(\\d{4})-(\\d\\d)-(\\d\\d)(?:[T ]([\\d:.]+))?(Z|[+-]\\d\\d:?\\d\\d)?");

  private static final int DATE_LENGTH = "2000-01-01".length();
  private static final int LARGEST_OFFSET_SECONDS = 14 * 3600;

  private final @Nullable ZoneId zone;
  private final Partner sender;
  private final Remarks remarks;

  /** Without a configured zone, the offset of MSH-7 is the message's default (section 2.14.9.7). */
  Times(V2Message message, Partner sender, Remarks remarks) {
    Matcher sent = DTM.matcher(compact(message.header().get(7)));
    ZoneId configured = sender.settings().timeZone();
    this.zone = configured != null || !sent.matches() ? configured : offset(sent).orElse(null);
    this.sender = sender;
    this.remarks = remarks;
  }

  /** The field's value. One that is no date is left out, with a remark. */
  Optional<DateTimeType> dateTime(Segment segment, int field) {
    return lenient(segment, field, true).map(DateTimeType::new);
  }

  /** The field's date, without its time of day. */
  Optional<String> date(Segment segment, int field) {
    return lenient(segment, field, false);
  }

  /** As {@link #date}, for a field too important to leave out. */
  Optional<String> dateOrRefuse(Segment segment, int field) {
    String text = segment.get(field);
    Optional<String> date = convert(text, segment.place(field), false);
    if (date.isEmpty() && !text.isEmpty()) {
      throw new Refusal(Refusal.Kind.INVALID_VALUE, segment.place(field), notADate(text));
    }
    return date;
  }

  Period period(Segment segment, int startField, int endField) {
    DateTimeType start = dateTime(segment, startField).orElse(null);
    DateTimeType end = dateTime(segment, endField).orElse(null);
    if (start != null && end != null) {
      String from = start.getValueAsString();
      String to = end.getValueAsString();
      int shared = Math.min(DATE_LENGTH, Math.min(from.length(), to.length()));
      boolean timed = from.length() > DATE_LENGTH && to.length() > DATE_LENGTH;
      int order =
          timed
              ? OffsetDateTime.parse(from)
                  .toInstant()
                  .compareTo(OffsetDateTime.parse(to).toInstant())
              : from.substring(0, shared).compareTo(to.substring(0, shared));
      if (order > 0) {
        remarks.add(
            segment.place(endField),
            "is before " + segment.place(startField) + ", so it is left out");
        end = null;
      } else if (order == 0 && !timed) {
        // FHIR cannot order a day and a time on that day, and then holds the period invalid.
        start = new DateTimeType(from.substring(0, shared));
        end = start.copy();
      }
    }
    return new Period().setStartElement(start).setEndElement(end);
  }

  private Optional<String> lenient(Segment segment, int field, boolean withTime) {
    String text = segment.get(field);
    Optional<String> value = convert(text, segment.place(field), withTime);
    if (value.isEmpty() && !text.isEmpty()) {
      remarks.add(segment.place(field), notADate(text) + ", so it is left out");
    }
    return value;
  }

  private static String notADate(String text) {
    return "\"" + text + "\" is not a date of the form YYYYMMDD[HHMM[SS]][+ZZZZ]";
  }

  private Optional<String> convert(String text, String place, boolean withTime) {
    Matcher dtm = DTM.matcher(compact(text));
    if (!dtm.matches()
        || number(dtm, "year", 0) == 0
        || (dtm.group("offset") != null && offset(dtm).isEmpty())) {
      return Optional.empty();
    }
    LocalDateTime local;
    try {
      local =
          LocalDateTime.of(
              number(dtm, "year", 0),
              number(dtm, "month", 1),
              number(dtm, "day", 1),
              number(dtm, "hour", 0),
              number(dtm, "minute", 0),
              number(dtm, "second", 0));
    } catch (DateTimeException e) {
      return Optional.empty();
    }
    String date =
        Stream.of("year", "month", "day")
            .map(dtm::group)
            .filter(Objects::nonNull)
            .collect(joining("-"));
    if (!withTime || dtm.group("hour") == null) {
      return Optional.of(date);
    }
    ZoneOffset offset =
        offset(dtm).orElseGet(() -> zone == null ? null : zone.getRules().getOffset(local));
    if (offset == null) {
      remarks.add(
          place,
          "the time has no offset, so only its date is kept; set " + sender.key("time-zone"));
      return Optional.of(date);
    }
    return Optional.of(
        date
            + local.format(DateTimeFormatter.ofPattern("'T'HH:mm:ss", Locale.ROOT))
            + requireNonNullElse(dtm.group("fraction"), "")
            + DateTimeFormatter.ofPattern("xxx", Locale.ROOT).format(offset));
  }

  private static String compact(String text) {
    Matcher iso = ISO.matcher(text);
    return iso.matches() ? iso.replaceFirst("$1$2$3$4$5").replace(":", "") : text;
  }

  private static Optional<ZoneOffset> offset(Matcher dtm) {
    try {
      return Optional.ofNullable(dtm.group("offset"))
          .map(ZoneOffset::of)
          .filter(offset -> Math.abs(offset.getTotalSeconds()) <= LARGEST_OFFSET_SECONDS);
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  private static int number(Matcher dtm, String part, int absent) {
    return dtm.group(part) == null ? absent : Integer.parseInt(dtm.group(part));
  }
}
