package io.referralgateway.format.mapping;

import io.referralgateway.referral.State;
import io.referralgateway.referral.usecase.SdohDomains;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The code tables. Each is a CSV file with the columns code, value and display. */
public enum CodeTable {
  ADDRESS_USE(oneOf("home", "work", "temp", "old", "billing", "birth-place")),
  ALLERGY_CATEGORY(oneOf("food", "medication", "environment", "biologic")),
  ALLERGY_SEVERITY(oneOf("mild", "moderate", "severe")),
  ALLERGY_STATUS(
      oneOf("confirmed", "unconfirmed", "refuted", "inactive", "resolved", "entered-in-error")),
  ANSWER(
      new Rule(
          "scored|total|restricted|\\d|notice-by-text|notice-by-email|no-notice",
          "a digit, or one of scored, total, restricted, notice-by-text, notice-by-email,"
              + " no-notice")),
  CODING_SYSTEM(uri()),
  CONSENT_STATUS(oneOf("active", "proposed", "rejected", "inactive")),
  DATA_ITEM(new Rule("[a-z][a-z0-9-]*", "the name of an item, in small letters, digits and -")),
  DIAGNOSIS_TYPE(
      oneOf(
          "unconfirmed",
          "provisional",
          "differential",
          "confirmed",
          "refuted",
          "entered-in-error")),
  DIRECTORY_NEED(domain()),
  DOCUMENT_STATUS(state()),
  DOCUMENT_TYPE(oneOf("request", "no-request", "accepted", "declined", "in-progress", "completed")),
  ORDER_CONTROL(
      oneOf("active", "on-hold", "completed", "stopped", "cancelled", "draft", "entered-in-error")),
  ETHNICITY(oneOf("2135-2", "2186-5")),
  EVENT(oneOf("request", "change", "cancellation", "query")),
  GOAL_STATUS(
      oneOf(
          "proposed",
          "planned",
          "active",
          "on-hold",
          "completed",
          "cancelled",
          "entered-in-error")),
  GOVERNMENT_ID(oneOf("social-security", "driving-licence")),
  HEADING(heading()),
  IDENTIFIER_SYSTEM(uri()),
  IDENTIFIER_TYPE(code()),
  INTERPRETATION(code()),
  MARITAL_STATUS(oneOf("A", "D", "I", "L", "M", "P", "S", "T", "U", "W")),
  MEASURE(new Rule("\\S+", "count, date, text, choice, answer or a UCUM unit")),
  MEASURE_RANGE(new Rule("\\d+(\\.\\d+)?-\\d+(\\.\\d+)?", "a range such as 3-20")),
  MEDIA_TYPE(new Rule("[a-z]+/[a-z0-9.+-]+", "a media type such as application/pdf")),
  NAME_USE(oneOf("usual", "official", "temp", "nickname", "anonymous", "old", "maiden")),
  NOTE_TYPE(oneOf("reason", "note")),
  OBSERVATION_CATEGORY(
      oneOf(
          "vital-signs", "laboratory", "social-history", "survey", "exam", "imaging", "activity")),
  OBSERVATION_STATUS(
      oneOf(
          "registered",
          "preliminary",
          "final",
          "amended",
          "corrected",
          "cancelled",
          "entered-in-error",
          "unknown")),
  ORDER_STATUS(state()),
  OUTCOME(oneOf("completed", "failed", "declined")),
  PRIORITY(oneOf("routine", "urgent", "asap", "stat")),
  PROBLEM_STATUS(
      oneOf(
          "active",
          "recurrence",
          "relapse",
          "inactive",
          "remission",
          "resolved",
          "unconfirmed",
          "provisional",
          "differential",
          "confirmed",
          "refuted",
          "entered-in-error")),
  PROVIDER_ROLE(oneOf("referring", "referred-to", "primary-care", "other")),
  RACE(oneOf("1002-5", "2028-9", "2054-5", "2076-8", "2106-3")),
  REFERRAL_CATEGORY(oneOf("I", "O", "A", "E")),
  REFERRAL_DISPOSITION(code()),
  REFERRAL_REASON(code()),
  REFERRAL_STATUS(code()),
  REFERRAL_TYPE(oneOf("Lab", "Rad", "Med", "Skn", "Psy", "Hom")),
  RELATIONSHIP(code()),
  RESULT_STATUS(state()),
  RRI_STATUS(state()),
  SDOH_DOMAIN(domain()),
  SECURITY_LABEL(code()),
  SERVICE(new Rule("[a-z]+:[^\\s|]+\\|[^\\s|]+", "a code written as system|code")),
  SEX(oneOf("male", "female", "other", "unknown")),
  SUBSCRIBER_RELATIONSHIP(oneOf("self", "spouse", "common", "child", "parent", "injured", "other")),
  TELECOM_SYSTEM(oneOf("phone", "fax", "email", "pager", "url", "sms", "other")),
  TELECOM_USE(oneOf("home", "work", "temp", "old", "mobile")),
  UNIT(code()),
  USE_CASE(items()),
  USE_CASE_FEEDBACK(items());

  /** What the value column may hold, as a pattern and in words. */
  @com.google.errorprone.annotations.Immutable
  record Rule(String pattern, String words) {}

  private final Rule rule;

  CodeTable(Rule rule) {
    this.rule = rule;
  }

  public String fileName() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-') + ".csv";
  }

  Rule rule() {
    return rule;
  }

  private static Rule oneOf(String... values) {
    return new Rule(String.join("|", values), "one of " + String.join(", ", values));
  }

  private static Rule state() {
    return oneOf(Arrays.stream(State.values()).map(State::key).toArray(String[]::new));
  }

  private static Rule heading() {
    List<String> headings =
        Stream.concat(
                Arrays.stream(PlainField.values()).map(PlainField::heading),
                Stream.of(PlainField.IGNORED))
            .toList();
    return new Rule("(?i)" + String.join("|", headings), "one of " + String.join(", ", headings));
  }

  private static Rule domain() {
    return oneOf(SdohDomains.ALL.toArray(String[]::new));
  }

  private static Rule uri() {
    return new Rule("[a-z]+:\\S+", "an absolute URI");
  }

  private static Rule items() {
    return new Rule("[^,;]+", "a list of items with spaces between them");
  }

  private static Rule code() {
    return new Rule("\\S+", "a code without spaces");
  }
}
