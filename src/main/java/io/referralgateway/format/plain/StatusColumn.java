package io.referralgateway.format.plain;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.partner.JsonLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.Spreadsheet;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import tools.jackson.databind.JsonNode;

/** A column that a status file can have. Each is a value of the referral's JSON. */
public enum StatusColumn {
  NUMBER(PlainField.NUMBER),
  PATIENT_ID(PlainField.PATIENT_ID),
  FAMILY(PlainField.FAMILY),
  GIVEN(PlainField.GIVEN),
  REFERRER("Referrer", "/referrer"),
  RECIPIENT(PlainField.RECIPIENT),
  RECIPIENT_NAME("Recipient name", "/recipientName"),
  SERVICE(PlainField.SERVICE),
  STATE(PlainField.STATE),
  STATE_DATE("State date", "/stateSince"),
  OUTCOME(PlainField.OUTCOME),
  REASON(PlainField.REASON.heading(), "/stateReason"),
  APPOINTMENT(PlainField.APPOINTMENT),
  NOTE(PlainField.NOTE),
  CAUTIONS("Cautions", "/cautions"),
  HELD("Held", "/held"),
  ID(PlainField.ID),
  VERSION(PlainField.VERSION),
  REFERRER_NAME("Referrer name", "/referrerName"),
  MADE("Made", "/history/0/time"),
  REFERRED_FOR("Referred for", "/reason"),
  NEEDS(PlainField.NEEDS),
  PRIORITY(PlainField.PRIORITY),
  BIRTH_DATE(PlainField.BIRTH_DATE),
  SEX(PlainField.SEX),
  PHONE(PlainField.PHONE),
  EMAIL(PlainField.EMAIL),
  LANGUAGE(PlainField.LANGUAGE),
  ADDRESS(PlainField.ADDRESS),
  CITY(PlainField.CITY),
  ADDRESS_STATE(PlainField.ADDRESS_STATE),
  POSTAL_CODE(PlainField.POSTAL_CODE);

  private final String heading;
  private final String pointer;

  StatusColumn(PlainField field) {
    this(field.heading(), field.pointer());
  }

  StatusColumn(String heading, String pointer) {
    this.heading = heading;
    this.pointer = pointer;
  }

  public static Optional<StatusColumn> named(String heading) {
    String key = Spreadsheet.key(heading);
    return Arrays.stream(values())
        .filter(column -> Spreadsheet.key(column.heading).equals(key))
        .findFirst();
  }

  /** The partner's choice, or else the site's, or else the usual ones. */
  public static List<StatusColumn> of(Partner reader, List<String> ofSite) {
    List<String> chosen =
        reader.json().map(JsonLink::statusColumns).filter(own -> !own.isEmpty()).orElse(ofSite);
    return chosen.isEmpty()
        ? List.copyOf(EnumSet.range(NUMBER, VERSION))
        : chosen.stream().map(heading -> named(heading).orElseThrow()).toList();
  }

  public String heading() {
    return heading;
  }

  public String cell(JsonNode referral) {
    JsonNode value = referral.at(pointer);
    return switch (this) {
      case STATE_DATE, MADE -> StringUtils.substringBefore(value.asString(), 'T');
      case NOTE ->
          referral
              .path("history")
              .valueStream()
              .flatMap(step -> step.path("notes").valueStream())
              .map(JsonNode::asString)
              .reduce("", (earlier, later) -> later);
      default ->
          value.isArray()
              ? value.valueStream().map(JsonNode::asString).collect(joining("; "))
              : value.asString("");
    };
  }
}
