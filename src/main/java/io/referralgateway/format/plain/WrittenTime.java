package io.referralgateway.format.plain;

import io.referralgateway.format.mapping.PlainField;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A date, perhaps with a time of day, as a person or a spreadsheet program writes it.
 *
 * @param offset null where none is written
 */
record WrittenTime(LocalDate day, @Nullable LocalTime time, @Nullable ZoneOffset offset) {
  private static final Pattern CLOCK =
      Pattern.compile(
          "(?i)(.*?)(?:,? at |,? |T)(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:\\.\\d+)?)?"
              + " ?(?:([AP])\\.?M\\.?)? ?(Z|UTC|[+-]\\d\\d:?\\d\\d)?");
  private static final Pattern YEAR_FIRST =
      Pattern.compile("(\\d{4})[-/.](\\d{1,2})[-/.](\\d{1,2})|((?:19|20)\\d\\d)(\\d\\d)(\\d\\d)");
  private static final Pattern YEAR_LAST =
      Pattern.compile("(\\d{1,2})([-/.]) ?(\\d{1,2})\\2 ?(\\d{4})");
  private static final Pattern SHORT_YEAR =
      Pattern.compile("(\\d{1,2}|\\p{L}{3,9})[-/., ]+(\\d{1,2}|\\p{L}{3,9})[-/., ]+\\d\\d");
  private static final DateTimeFormatter IN_WORDS =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern("[EEEE ][EEE ][MMMM d uuuu][MMM d uuuu][d MMMM uuuu][d MMM uuuu]")
          .toFormatter(Locale.US)
          .withResolverStyle(ResolverStyle.STRICT);
  private static final int MONTHS = 12;

  /** In which order a date that ends with its year has its day and its month. */
  enum Order {
    MONTH_FIRST,
    DAY_FIRST,
    EITHER,
    NO_MATTER
  }

  /** Empty, with a fault, for a text that is no date or could be two. */
  static Optional<WrittenTime> read(PlainField field, String text, Faults faults) {
    Matcher clock = CLOCK.matcher(text);
    String date = clock.matches() ? clock.group(1) : text;
    String quoted = "\"" + text + "\" ";
    if (!faults.require(
            !SHORT_YEAR.matcher(date).matches(),
            field,
            quoted + "has a year of two digits; give all four")
        || !faults.require(
            !date.matches("\\d{1,5}(\\.\\d+)?"),
            field,
            quoted + "is only a number; give the whole date, or format the cell as a date")
        || !faults.require(
            !date.contains(".") || orderOf(date) != Order.EITHER,
            field,
            quoted + "could have its day or its month first; write it as year-month-day")) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          clock.matches()
              ? new WrittenTime(
                  day(date),
                  time(clock),
                  clock.group(6) == null
                      ? null
                      : ZoneOffset.of(clock.group(6).toUpperCase(Locale.ROOT).replace("UTC", "Z")))
              : new WrittenTime(day(date), null, null));
    } catch (DateTimeException e) {
      faults.add(
          field,
          quoted
              + "is no date; write it as 2026-05-31 or 5/31/2026"
              + (field == PlainField.BIRTH_DATE ? "" : ", with any time as 14:30"));
      return Optional.empty();
    }
  }

  static Order orderOf(String text) {
    Matcher parts = YEAR_LAST.matcher(text);
    if (!parts.lookingAt()) {
      return Order.NO_MATTER;
    }
    int first = Integer.parseInt(parts.group(1));
    int second = Integer.parseInt(parts.group(3));
    if (first == second || Math.min(first, second) > MONTHS || Math.max(first, second) > 31) {
      return Order.NO_MATTER;
    }
    if (Math.max(first, second) <= MONTHS) {
      return Order.EITHER;
    }
    return first > MONTHS ? Order.DAY_FIRST : Order.MONTH_FIRST;
  }

  /** Programs write a date as its midnight. */
  boolean isOnlyADay() {
    return time == null || time.equals(LocalTime.MIDNIGHT);
  }

  private static LocalDate day(String text) {
    Matcher iso = YEAR_FIRST.matcher(text);
    if (iso.matches()) {
      int year = iso.group(1) != null ? 1 : 4;
      return LocalDate.of(number(iso, year), number(iso, year + 1), number(iso, year + 2));
    }
    Matcher parts = YEAR_LAST.matcher(text);
    if (parts.matches()) {
      boolean dayFirst = orderOf(text) == Order.DAY_FIRST;
      return LocalDate.of(
          number(parts, 4), number(parts, dayFirst ? 3 : 1), number(parts, dayFirst ? 1 : 3));
    }
    return LocalDate.parse(
        text.replaceAll("(?i)(?<=\\d)(st|nd|rd|th)\\b|(?<=\\bSep)t\\b", "")
            .replaceAll("[-/., ]+", " "),
        IN_WORDS);
  }

  private static LocalTime time(Matcher clock) {
    int hour = number(clock, 2);
    if (clock.group(5) != null) {
      hour =
          ChronoField.CLOCK_HOUR_OF_AMPM.checkValidIntValue(hour) % 12
              + (clock.group(5).equalsIgnoreCase("P") ? 12 : 0);
    }
    return LocalTime.of(hour, number(clock, 3), clock.group(4) == null ? 0 : number(clock, 4));
  }

  private static int number(Matcher parts, int group) {
    return Integer.parseInt(parts.group(group));
  }
}
