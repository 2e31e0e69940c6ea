package io.referralgateway.format.hsds;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import io.referralgateway.text.Texts;
import java.time.DayOfWeek;
import java.time.format.TextStyle;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Puts HSDS's opening hours into words. */
final class Schedules {
  private static final Pattern DAY = Pattern.compile("(?i)([+-]?\\d)?(MO|TU|WE|TH|FR|SA|SU)");

  private Schedules() {}

  /** A description stands beside the times, since either may say more. */
  static String words(Table.Row row) {
    String days =
        Splitter.on(',')
            .trimResults()
            .omitEmptyStrings()
            .splitToStream(Texts.first(row.get("byday"), row.get("weekday")))
            .map(Schedules::day)
            .collect(joining(", "));
    String interval =
        row.get("interval").matches("1?")
            ? ""
            : "every "
                + row.get("interval")
                + (row.get("freq").equalsIgnoreCase("MONTHLY") ? " months" : " weeks");
    return Texts.join(
        ". ",
        Texts.join(
            " ",
            days,
            Texts.labelled("day of the month: ", row.get("bymonthday")),
            Texts.join("–", time(row.get("opens_at")), time(row.get("closes_at"))),
            interval,
            Texts.labelled("from ", row.get("valid_from")),
            Texts.labelled("until ", row.get("valid_to"))),
        row.get("description"));
  }

  /** As RFC 5545 has it, such as 2TU, or as version 1.1 does, from 1 for Monday. */
  private static String day(String written) {
    Matcher coded = DAY.matcher(written);
    if (!coded.matches()) {
      return written.matches("[1-7]") ? name(DayOfWeek.of(Integer.parseInt(written))) : written;
    }
    String day =
        Stream.of(DayOfWeek.values())
            .filter(each -> each.name().startsWith(coded.group(2).toUpperCase(Locale.ROOT)))
            .map(Schedules::name)
            .findFirst()
            .orElseThrow();
    int nth = coded.group(1) == null ? 0 : Integer.parseInt(coded.group(1));
    return nth == 0
        ? day
        : nth == -1
            ? "last " + day + " of the month"
            : nth > 0 && nth < 6
                ? List.of("first", "second", "third", "fourth", "fifth").get(nth - 1)
                    + " "
                    + day
                    + " of the month"
                : written;
  }

  private static String name(DayOfWeek day) {
    return day.getDisplayName(TextStyle.FULL, Locale.US);
  }

  private static String time(String written) {
    return written.replaceFirst("^(\\d\\d?:\\d\\d):00", "$1");
  }
}
