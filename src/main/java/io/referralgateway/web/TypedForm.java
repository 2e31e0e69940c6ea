package io.referralgateway.web;

import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.Digest;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * What a person has typed into a form, and what is wrong with it. A reader notes each fault and
 * goes on, so that all are shown at once, each beside its field.
 */
public final class TypedForm {
  public static final int LONGEST_TEXT = 10_000;
  private static final int LONGEST_LINE = 200;

  private final String name;
  private final Map<String, String> values;
  private final Map<String, String> faults = new LinkedHashMap<>();
  private final Map<String, String> doubts = new LinkedHashMap<>();

  /** {@code name} tells it from the other forms of its page. */
  public TypedForm(String name, Map<String, String> values) {
    this.name = name;
    this.values = values;
  }

  public static TypedForm blank() {
    return new TypedForm("", Map.of());
  }

  public String name() {
    return name;
  }

  /** This form if it has that name, and else a blank one. */
  public TypedForm of(String other) {
    return name.equals(other) ? this : blank();
  }

  /** Empty where the form has no such value. */
  public String value(String field) {
    return Texts.typed(values.getOrDefault(field, ""));
  }

  public boolean has(String field) {
    return !value(field).isEmpty();
  }

  /** What is kept of it as a message. */
  public Map<String, String> entered() {
    return Maps.filterKeys(values, field -> !field.matches("_csrf|page|by|draft|sure"));
  }

  public String text(String field) {
    return limited(field, value(field), LONGEST_TEXT);
  }

  public String line(String field) {
    return limited(field, StringUtils.normalizeSpace(value(field)), LONGEST_LINE);
  }

  /** Empty, with a fault, unless it is a day of the calendar within these two. */
  public Optional<LocalDate> date(String field, LocalDate first, LocalDate last, String outside) {
    try {
      LocalDate day = LocalDate.parse(value(field));
      return Optional.of(day)
          .filter(unused -> require(!day.isBefore(first) && !day.isAfter(last), field, outside));
    } catch (DateTimeParseException e) {
      refuse(
          field,
          has(field) ? "There is no such date. Give one such as 2026-05-31." : "Give the date.");
      return Optional.empty();
    }
  }

  /** Notes the fault unless the condition holds, and gives the condition. */
  @CanIgnoreReturnValue
  public boolean require(boolean condition, String field, String otherwise) {
    if (!condition) {
      refuse(field, otherwise);
    }
    return condition;
  }

  /** The fault of the whole form has an empty field. A field keeps its first fault. */
  public void refuse(String field, String sentence) {
    faults.putIfAbsent(field, sentence);
  }

  /**
   * Notes what is possible but unlikely. The sentence names the value, which is then asked about.
   */
  public void doubt(boolean unlikely, String field, String sentence) {
    if (unlikely) {
      doubts.putIfAbsent(field, sentence);
    }
  }

  /** The value of the tick that confirms these very doubts; empty where there is none. */
  public String confirmation() {
    return doubts.isEmpty() ? "" : Digest.of(doubts.toString()).substring(0, 16);
  }

  /** Makes each doubt a fault, unless the person has confirmed them all. */
  public void askAboutDoubts() {
    if (!doubts.isEmpty() && !value("sure").equals(confirmation())) {
      refuse(
          "",
          Texts.join(
              " ",
              doubts.getOrDefault("", ""),
              "Nothing is recorded yet. Correct the form, or tick that it is right."));
      doubts.forEach(this::refuse);
    }
  }

  public @Nullable String fault(String field) {
    return faults.get(field);
  }

  public Map<String, String> faults() {
    return faults;
  }

  public boolean isFaulty() {
    return !faults.isEmpty();
  }

  private String limited(String field, String text, int longest) {
    require(
        text.length() <= longest,
        field,
        "The text is longer than "
            + NumberWords.count(longest, "character", "characters")
            + ". Shorten it.");
    return text;
  }
}
