package io.referralgateway.format.mapping;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Turns a date from one layout into another. What is no date in the first layout stays as it is.
 */
final class DateConversion {
  /** The layout of HL7's DTM, with as much precision as the value has. */
  private static final String HL7 = "hl7";

  private static final DateTimeFormatter DTM =
      new DateTimeFormatterBuilder()
          .appendValue(ChronoField.YEAR, 4)
          .appendPattern("MMdd[HHmm[ss]]")
          .optionalStart()
          .appendFraction(ChronoField.NANO_OF_SECOND, 1, 4, true)
          .optionalEnd()
          .appendPattern("[xx]")
          .toFormatter(Locale.US)
          .withResolverStyle(ResolverStyle.STRICT);

  /** No two of its parts could be taken for each other, and its week belongs to the next year. */
  private static final ZonedDateTime TRIAL = ZonedDateTime.parse("1968-12-30T22:45:00-05:00");

  private DateConversion() {}

  /** An empty layout stands for HL7's. */
  static Optional<UnaryOperator<String>> of(String from, String to, CsvFile.Row row) {
    try {
      DateTimeFormatter reader = isHl7(from) ? DTM : layout(from);
      Function<TemporalAccessor, String> writer =
          isHl7(to) ? DateConversion::toHl7 : layout(to)::format;
      if (!isHl7(from) && !readsBack(reader)) {
        row.problem(
            "\"%s\" does not give a whole date. It needs yyyy, MM and dd, and for a time HH, or hh with a. A year of two digits does not tell its century"
                .formatted(from));
      } else if (!isHl7(to) && to.replaceAll("'[^']*'", "").matches(".*[YD].*")) {
        row.problem("in \"%s\", write the year as yyyy and the day as dd".formatted(to));
      }
      return Optional.of(
          text -> {
            try {
              return writer.apply(reader.parse(text.strip()));
            } catch (DateTimeException another) {
              return text;
            }
          });
    } catch (IllegalArgumentException e) {
      row.problem(
          "a date's layout must be such as MM/dd/yyyy or yyyy-MM-dd HH:mm: " + e.getMessage());
      return Optional.empty();
    }
  }

  private static boolean isHl7(String layout) {
    return layout.isEmpty() || layout.equalsIgnoreCase(HL7);
  }

  private static DateTimeFormatter layout(String pattern) {
    return new DateTimeFormatterBuilder()
        .parseCaseInsensitive()
        .appendPattern(pattern)
        .parseDefaulting(ChronoField.ERA, 1)
        .toFormatter(Locale.US)
        .withResolverStyle(ResolverStyle.STRICT);
  }

  private static boolean readsBack(DateTimeFormatter layout) {
    try {
      TemporalAccessor read = layout.parse(layout.format(TRIAL));
      return LocalDate.from(read).equals(TRIAL.toLocalDate())
          && (read.isSupported(ChronoField.HOUR_OF_DAY)
              || !read.isSupported(ChronoField.MINUTE_OF_HOUR));
    } catch (DateTimeException e) {
      return false;
    }
  }

  private static String toHl7(TemporalAccessor time) {
    boolean hasTime = time.isSupported(ChronoField.HOUR_OF_DAY);
    return DateTimeFormatter.ofPattern(
            "uuuuMMdd"
                + (!hasTime
                    ? ""
                    : time.get(ChronoField.SECOND_OF_MINUTE) == 0 ? "HHmm[xx]" : "HHmmss[xx]"),
            Locale.US)
        .format(time);
  }
}
