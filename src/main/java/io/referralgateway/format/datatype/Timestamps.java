package io.referralgateway.format.datatype;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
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
 * HL7's timestamps as FHIR dates and times, with the precision and offset that they came in, and
 * back.
 */
public final class Timestamps {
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

  /**
   * Without a configured zone, the offset of the time of writing is the default (v2, section
   * 2.14.9.7).
   */
  public Timestamps(String written, Partner sender, Remarks remarks) {
    Matcher sent = DTM.matcher(compact(written));
    ZoneId configured = sender.organisation().timeZone();
    this.zone = configured != null || !sent.matches() ? configured : offset(sent).orElse(null);
    this.sender = sender;
    this.remarks = remarks;
  }

  /** A FHIR date or time in HL7's form, which has four digits for a second's fraction. */
  public static String write(@Nullable String time) {
    String iso = requireNonNullElse(time, "");
    int clock = iso.indexOf('T');
    return clock < 0
        ? iso.replace("-", "")
        : iso.substring(0, clock).replace("-", "")
            + iso.substring(clock + 1)
                .replace(":", "")
                .replace("Z", "+0000")
                .replaceFirst("(\\.\\d{4})\\d+", "$1");
  }

  /** The value. One that is no date is left out, with a remark. */
  public Optional<DateTimeType> dateTime(String text, String place) {
    return lenient(text, place, true).map(DateTimeType::new);
  }

  /** The date, without its time of day. */
  public Optional<String> date(String text, String place) {
    return lenient(text, place, false);
  }

  /** As {@link #date}, for a value too important to leave out. */
  public Optional<String> dateOrRefuse(String text, String place) {
    Optional<String> date = convert(text, place, false);
    if (date.isEmpty() && !text.isEmpty()) {
      throw new Refusal(Refusal.Kind.INVALID_VALUE, place, notADate(text));
    }
    return date;
  }

  public Period period(String startText, String startPlace, String endText, String endPlace) {
    DateTimeType start = dateTime(startText, startPlace).orElse(null);
    DateTimeType end = dateTime(endText, endPlace).orElse(null);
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
        remarks.add(endPlace, "is before " + startPlace + ", so it is left out");
        end = null;
      } else if (order == 0 && !timed) {
        // FHIR cannot order a day and a time on that day, and then holds the period invalid.
        start = new DateTimeType(from.substring(0, shared));
        end = start.copy();
      }
    }
    return new Period().setStartElement(start).setEndElement(end);
  }

  private Optional<String> lenient(String text, String place, boolean withTime) {
    Optional<String> value = convert(text, place, withTime);
    if (value.isEmpty() && !text.isEmpty()) {
      remarks.add(place, notADate(text) + ", so it is left out");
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
