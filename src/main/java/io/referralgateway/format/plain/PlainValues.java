package io.referralgateway.format.plain;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.need.NoticeWay;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.Spreadsheet;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.BooleanUtils;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * Checks each value of a message, and gives it in one spelling, so that two messages that mean the
 * same are equal.
 *
 * @param sitesZone that of a time without an offset, unless the sender has its own
 */
public record PlainValues(
    Partner sender, @Nullable ZoneId sitesZone, CodeTables tables, Faults faults) {
  static final String YES = "yes";
  static final String NO = "no";
  private static final Pattern SCIENTIFIC = Pattern.compile("\\d([.,]\\d+)?[Ee]\\+\\d+");
  private static final Splitter ITEMS =
      Splitter.on(CharMatcher.anyOf(",;")).trimResults().omitEmptyStrings();
  private static final int OLDEST = 125;

  /** A value that has a fault stays as it is written. */
  public PlainMessage checked(PlainMessage message) {
    Map<PlainField, List<String>> values = new EnumMap<>(PlainField.class);
    message
        .values()
        .forEach(
            (field, texts) ->
                values.put(
                    field,
                    texts.stream()
                        .flatMap(
                            text ->
                                field.isList() && !field.isText()
                                    ? ITEMS.splitToStream(text)
                                    : Stream.of(text))
                        .map(text -> checked(field, text).orElse(text))
                        .toList()));
    return new PlainMessage(values, message.files());
  }

  /** Whether a spreadsheet program has made a long number into one such as 1.23E+11. */
  static boolean isRounded(String text) {
    return SCIENTIFIC.matcher(text).matches();
  }

  static Optional<State> state(String text) {
    return State.named(
        text.replace('_', ' ')
            .replaceFirst("(?i)canceled", "cancelled")
            .replaceFirst("(?i)no show", "no-show"));
  }

  private Optional<String> checked(PlainField field, String text) {
    String quoted = "\"" + StringUtils.abbreviate(text, 60) + "\" ";
    if (!faults.require(
        field.isText() || !isRounded(text),
        field,
        quoted
            + "is a number that a spreadsheet program has rounded; format the column as text, and"
            + " enter it again")) {
      return Optional.empty();
    }
    return switch (field) {
      case BIRTH_DATE -> birthDate(text);
      case CONSENT_DATE, APPOINTMENT -> time(field, text);
      case SEX ->
          known(
              field, coded(CodeTable.SEX, text), quoted + "is not female, male, other or unknown");
      case PRIORITY ->
          known(
              field,
              coded(CodeTable.PRIORITY, text),
              quoted + "is not routine, urgent, asap or stat");
      case PHONE, BY_PHONE ->
          known(
              field,
              Optional.of(text.replaceFirst("^(\\d+)\\.0$", "$1"))
                  .filter(phone -> phone.replaceAll("\\D", "").length() >= 7),
              quoted + "is no phone number, which has at least seven digits");
      case EMAIL ->
          known(
              field,
              Optional.of(text).filter(address -> address.matches("[^@\\s]+@[^@\\s]+")),
              quoted + "is no e-mail address");
      case POSTAL_CODE -> Optional.of(zipCode(text));
      case LANGUAGE -> Languages.code(text);
      case CONSENT, INTERPRETER, DO_NOT_CONTACT ->
          known(field, yesOrNo(text), quoted + "is neither yes nor no");
      case NOTIFY ->
          known(
              field,
              NoticeWay.named(
                      Spreadsheet.key(text)
                          .toLowerCase(Locale.ROOT)
                          .replaceFirst("^(sms|textmessage)$", "text")
                          .replaceFirst("^no$", "none"))
                  .map(NoticeWay::key),
              quoted + "is not text, email or none");
      case NEEDS ->
          known(
              field,
              tables.value(CodeTable.DIRECTORY_NEED, text).or(() -> Needs.named(text)),
              quoted + "is none of the needs " + String.join(", ", SdohDomains.ALL));
      case LABELS ->
          known(
              field,
              tables.value(CodeTable.SECURITY_LABEL, text).or(() -> SecurityLabels.codeOf(text)),
              quoted + "is no label, such as restricted or 42 CFR Part 2");
      case STATE ->
          known(
              field,
              state(text).map(State::words),
              quoted
                  + "is none of the states "
                  + Stream.of(State.values()).map(State::words).collect(joining(", ")));
      case VERSION ->
          known(
              field,
              Optional.of(text).filter(number -> number.matches("[1-9]\\d{0,8}")),
              quoted + "is not what the status file had here");
      default -> Optional.of(text);
    };
  }

  private Optional<String> known(PlainField field, Optional<String> value, String otherwise) {
    faults.require(value.isPresent(), field, otherwise);
    return value;
  }

  /** A code of the table, or one of its values. */
  private Optional<String> coded(CodeTable table, String text) {
    return tables
        .value(table, text)
        .or(
            () ->
                tables.entryFor(table, text.toLowerCase(Locale.ROOT)).map(CodeTables.Entry::value));
  }

  private static Optional<String> yesOrNo(String text) {
    return Optional.ofNullable(BooleanUtils.toBooleanObject(text)).map(yes -> yes ? YES : NO);
  }

  /**
   * A ZIP code has five digits or nine, so the zeros that a spreadsheet program has dropped can be
   * put back.
   */
  private static String zipCode(String text) {
    String digits = text.replaceFirst("^(\\d+)\\.0$", "$1");
    if (digits.matches("\\d{7,9}")) {
      return StringUtils.leftPad(digits, 9, '0').replaceFirst("\\d{5}", "$0-");
    }
    return digits.matches("\\d{3,4}") ? StringUtils.leftPad(digits, 5, '0') : digits;
  }

  private Optional<String> birthDate(String text) {
    PlainField field = PlainField.BIRTH_DATE;
    LocalDate today = LocalDate.now(ZoneOffset.MAX);
    return WrittenTime.read(field, text, faults)
        .filter(
            written ->
                faults.require(
                    written.isOnlyADay() || written.offset() == null,
                    field,
                    "\""
                        + text
                        + "\" may be another day where the patient lives; give the date alone"))
        .map(WrittenTime::day)
        .filter(
            day ->
                faults.require(
                    !day.isAfter(today) && day.isAfter(today.minusYears(OLDEST)),
                    field,
                    "\"%s\" is not within the last %d years".formatted(text, OLDEST)))
        .map(LocalDate::toString);
  }

  private Optional<String> time(PlainField field, String text) {
    return WrittenTime.read(field, text, faults)
        .filter(
            written ->
                faults.require(
                    written.day().getYear() >= 1900 && written.day().getYear() < 2200,
                    field,
                    "check the year of \"" + text + "\""))
        .flatMap(
            written -> {
              LocalTime clock = written.time();
              if (clock == null || (written.isOnlyADay() && written.offset() == null)) {
                return Optional.of(written.day().toString());
              }
              return known(
                  field,
                  Optional.<ZoneId>ofNullable(written.offset())
                      .or(() -> Optional.ofNullable(sender.organisation().timeZone()))
                      .or(() -> Optional.ofNullable(sitesZone))
                      .map(
                          place ->
                              Fhir.dateTime(written.day().atTime(clock).atZone(place))
                                  .getValueAsString()),
                  "\"%s\" has no offset such as -05:00, and %s is not set"
                      .formatted(text, sender.key("time-zone")));
            });
  }
}
