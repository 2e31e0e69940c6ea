package io.referralgateway.translate;

import com.google.gson.JsonParseException;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * How a translation differs from the expected one, value by value. Layout and the time of writing
 * do not count.
 */
public final class TranslationDiff {
  private TranslationDiff() {}

  public static List<String> between(String expected, String actual) {
    Map<String, String> wanted;
    try {
      wanted = values(expected);
    } catch (Refusal | JsonParseException e) {
      return List.of("the expected output is empty, or neither JSON nor HL7; --update writes it");
    }
    Map<String, String> got = values(actual);
    return Stream.concat(wanted.keySet().stream(), got.keySet().stream())
        .distinct()
        .filter(place -> !Objects.equals(wanted.get(place), got.get(place)))
        // Ids and links follow from other values, so they come last.
        .sorted(Comparator.comparing(place -> place.matches(".*\\.(id|reference)|Bundle.*")))
        .map(
            place ->
                place + ": expected " + shown(wanted.get(place)) + ", got " + shown(got.get(place)))
        .toList();
  }

  private static Map<String, String> values(String text) {
    Map<String, String> values = new LinkedHashMap<>();
    ValuesByPath.of(text).stream()
        .filter(value -> !value.isTimeOfWriting())
        .forEach(value -> values.put(value.place(), value.text()));
    return values;
  }

  private static String shown(@Nullable String value) {
    return value == null ? "nothing" : "\"" + StringUtils.abbreviate(value, 120) + "\"";
  }
}
