package io.referralgateway.format.mapping;

import io.referralgateway.text.Spreadsheet;
import java.util.Arrays;
import java.util.Optional;

/** A value of plain JSON: its key there, and its heading in a spreadsheet. */
public enum PlainField {
  ID("id", "Referral id"),
  NUMBER("number", "Number"),
  RECIPIENT("recipient", "Recipient"),
  PATIENT_ID("patient.id", "Patient id"),
  FAMILY("patient.family", "Family name"),
  GIVEN("patient.given", "Given name"),
  BIRTH_DATE("patient.birthDate", "Birth date"),
  SEX("patient.sex", "Sex"),
  PHONE("patient.phone", "Phone"),
  EMAIL("patient.email", "Email"),
  ADDRESS("patient.address.line", "Address"),
  CITY("patient.address.city", "City"),
  ADDRESS_STATE("patient.address.state", "Address state"),
  POSTAL_CODE("patient.address.postalCode", "Postal code"),
  LANGUAGE("patient.language", "Language"),
  INTERPRETER("patient.interpreter", "Interpreter"),
  DO_NOT_CONTACT("patient.doNotContact", "Do not contact"),
  NOTIFY("patient.notify", "Notify"),
  SERVICE("service", "Service"),
  NEEDS("needs", "Needs"),
  PRIORITY("priority", "Priority"),
  REASON("reason", "Reason"),
  NOTES("notes", "Notes"),
  BY_FAMILY("referredBy.family", "Referrer's family name"),
  BY_GIVEN("referredBy.given", "Referrer's given name"),
  BY_PHONE("referredBy.phone", "Referrer's phone"),
  CONSENT("consent", "Consent"),
  CONSENT_DATE("consentDate", "Consent date"),
  LABELS("labels", "Labels"),
  STATE("state", "State"),
  NOTE("note", "Note"),
  OUTCOME("outcome", "Outcome"),
  APPOINTMENT("appointment", "Appointment"),
  VERSION("version", "Version");

  /** In heading.csv, for a column that is not wanted. */
  public static final String IGNORED = "ignore";

  private final String key;
  private final String heading;

  PlainField(String key, String heading) {
    this.key = key;
    this.heading = heading;
  }

  /** With a dot after each object that it is in. */
  public String key() {
    return key;
  }

  /** Its place in a whole referral, as RFC 6901 writes it. */
  public String pointer() {
    return "/" + key.replace('.', '/');
  }

  public String heading() {
    return heading;
  }

  public boolean isList() {
    return this == NEEDS || this == NOTES || this == LABELS;
  }

  /** Whether it may be long, and have several lines. */
  public boolean isText() {
    return this == REASON || this == NOTES || this == NOTE || this == OUTCOME;
  }

  public static Optional<PlainField> withKey(String key) {
    return Arrays.stream(values()).filter(field -> field.key.equals(key)).findFirst();
  }

  /** By its heading or its key, in any spelling. */
  public static Optional<PlainField> named(String name) {
    String spelled = Spreadsheet.key(name);
    return Arrays.stream(values())
        .filter(
            field ->
                Spreadsheet.key(field.heading).equals(spelled)
                    || Spreadsheet.key(field.key).equals(spelled))
        .findFirst();
  }
}
