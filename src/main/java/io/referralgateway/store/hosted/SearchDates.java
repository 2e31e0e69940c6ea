package io.referralgateway.store.hosted;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.TimeSpan;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;

/**
 * In a search a date stands for all the time that its precision covers. One without a zone is in
 * UTC.
 */
final class SearchDates {
  private static final Pattern FORM =
      Pattern.compile(
          "(\\d{4})(?:-(\\d\\d)(?:-(\\d\\d)(?:T(\\d\\d:\\d\\d)(?::(\\d\\d)(\\.\\d+)?)?(Z|[-+"
              + " ]\\d\\d:\\d\\d)?)?)?)?");
  private static final List<ChronoUnit> PRECISIONS =
      List.of(
          ChronoUnit.YEARS,
          ChronoUnit.MONTHS,
          ChronoUnit.DAYS,
          ChronoUnit.MINUTES,
          ChronoUnit.SECONDS,
          ChronoUnit.MILLIS);

  private SearchDates() {}

  static TimeSpan span(String date) {
    Matcher parts = FORM.matcher(date);
    if (!parts.matches()) {
      throw notADate();
    }
    try {
      // A plus that is not escaped in a query arrives as a space.
      OffsetDateTime from =
          OffsetDateTime.parse(
                  "%s-%s-%sT%s:00%s%s"
                      .formatted(
                          parts.group(1),
                          requireNonNullElse(parts.group(2), "01"),
                          requireNonNullElse(parts.group(3), "01"),
                          requireNonNullElse(parts.group(4), "00:00"),
                          StringUtils.left(requireNonNullElse(parts.group(6), ""), 4),
                          requireNonNullElse(parts.group(7), "Z").replace(' ', '+')))
              .plusSeconds(Long.parseLong(requireNonNullElse(parts.group(5), "0")));
      int given =
          (int) IntStream.rangeClosed(2, 6).filter(group -> parts.group(group) != null).count();
      return new TimeSpan(from.toInstant(), from.plus(1, PRECISIONS.get(given)).toInstant());
    } catch (DateTimeParseException impossible) {
      throw notADate();
    }
  }

  private static Refusal notADate() {
    return new Refusal(
        Refusal.Kind.INVALID_VALUE,
        "give a date such as 2026-03-02 or ge2026-03-02T10:15:00Z, with no prefix but eq, ne, gt,"
            + " lt, ge, le, sa or eb");
  }
}
