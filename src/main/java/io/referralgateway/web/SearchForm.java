package io.referralgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.store.TimeSpan;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.springframework.web.util.UriUtils;

/** The values of a search form, as they were sent. */
public record SearchForm(Map<String, String> values) {
  public static final int PAGE_SIZE = 50;

  /** Empty where the form has no such value. */
  public String value(String name) {
    return values.getOrDefault(name, "").strip();
  }

  /** The days from {@code from} to {@code until}, with both. */
  public TimeSpan days(ZoneId zone) {
    return new TimeSpan(
        day("from").map(day -> day.atStartOfDay(zone).toInstant()).orElse(TimeSpan.ALWAYS.from()),
        day("until")
            .map(day -> day.plusDays(1).atStartOfDay(zone).toInstant())
            .orElse(TimeSpan.ALWAYS.until()));
  }

  /** What is wrong with its days; empty if nothing is. */
  public String dayFault() {
    try {
      TimeSpan span = days(ZoneOffset.UTC);
      return span.from().isBefore(span.until())
          ? ""
          : "\"Until\" is before \"From\". Change one of the two dates.";
    } catch (RequestException unreadable) {
      return StringUtils.capitalize(unreadable.getMessage()) + ".";
    }
  }

  /** For a page, which shows a fault beside the fields and finds nothing. */
  public TimeSpan daysOrNone(ZoneId zone) {
    return dayFault().isEmpty() ? days(zone) : new TimeSpan(Instant.EPOCH, Instant.EPOCH);
  }

  public SearchForm plus(String name, String value) {
    Map<String, String> changed = new LinkedHashMap<>(values);
    changed.put(name, value);
    return new SearchForm(changed);
  }

  /** The query of a link to the same search with one value changed. */
  public String with(String name, String value) {
    return plus(name, value).values.entrySet().stream()
        .filter(entry -> !entry.getValue().isEmpty())
        .map(
            entry ->
                UriUtils.encode(entry.getKey(), UTF_8)
                    + "="
                    + UriUtils.encode(entry.getValue(), UTF_8))
        .collect(joining("&", "?", ""));
  }

  public int offset() {
    if (!value("offset").matches("\\d{0,9}")) {
      throw RequestException.badRequest("offset must be a number");
    }
    return Integer.parseInt("0" + value("offset"));
  }

  private Optional<LocalDate> day(String name) {
    try {
      return Optional.ofNullable(Texts.orNull(value(name)))
          .map(text -> LocalDate.parse(StringUtils.left(text, 10)));
    } catch (DateTimeParseException e) {
      throw RequestException.badRequest(name + " must be a date such as 2026-05-04");
    }
  }
}
