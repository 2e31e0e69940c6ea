package io.referralgateway.format.fhir.validation.compiled;

import com.google.common.base.CharMatcher;
import java.time.YearMonth;
import java.util.Map;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Base64BinaryType;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.utilities.OIDUtilities;

/** The forms of primitive values. Each is narrower than FHIR's, where that keeps it simple. */
final class Primitives {
  private static final int LONGEST_STRING = 1 << 20;
  private static final int LONGEST_TOKEN = 2000;

  static final String ID = "[A-Za-z0-9.-]{1,64}";
  static final Pattern UUID_URN =
      Pattern.compile("urn:uuid:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
  static final Pattern ABSOLUTE = Pattern.compile("(https?://|urn:|mailto:)[^#]+");

  private static final String YEAR = "[1-9][0-9]{3}";
  private static final String MONTH = "-(0[1-9]|1[0-2])";
  private static final String DAY = "-(0[1-9]|[12][0-9]|3[01])";
  private static final String TIME = "([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]";
  private static final String ZONED =
      "T" + TIME + "(\\.[0-9]{1,9})?(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))";

  private static final Map<String, Pattern> FORMS =
      Map.of(
          "boolean", Pattern.compile("true|false"),
          "id", Pattern.compile(ID),
          "integer", Pattern.compile("0|-?[1-9][0-9]{0,8}"),
          "unsignedInt", Pattern.compile("0|[1-9][0-9]{0,8}"),
          "positiveInt", Pattern.compile("[1-9][0-9]{0,8}"),
          "decimal", Pattern.compile("-?(0|[1-9][0-9]{0,14})(\\.[0-9]{1,15})?"),
          "time", Pattern.compile(TIME),
          "date", Pattern.compile(YEAR + "(" + MONTH + "(" + DAY + ")?)?"),
          "dateTime", Pattern.compile(YEAR + "(" + MONTH + "(" + DAY + "(" + ZONED + ")?)?)?"),
          "instant", Pattern.compile(YEAR + MONTH + DAY + ZONED));

  private static final CharMatcher CONTROL =
      CharMatcher.inRange('\0', (char) 0x1f).and(CharMatcher.noneOf("\t\r\n")).precomputed();
  private static final CharMatcher VISIBLE = CharMatcher.inRange('!', '~');
  private static final CharMatcher IN_CODE = CharMatcher.inRange(' ', '~');

  private Primitives() {}

  static boolean isValid(String type, Base value) {
    if (value instanceof Base64BinaryType bytes) {
      return type.equals("base64Binary") && bytes.getValue() != null && bytes.getValue().length > 0;
    }
    String text = value.primitiveValue();
    return text != null
        && isValid(type, text)
        && (!(value instanceof BaseDateTimeType) || isInCalendar(text));
  }

  static boolean isValid(String type, String text) {
    return switch (type) {
      case "string", "markdown" -> !text.isBlank() && isPlain(text);
      case "code" ->
          !text.isEmpty()
              && text.length() <= LONGEST_TOKEN
              && IN_CODE.matchesAllOf(text)
              && text.equals(text.trim())
              && !text.contains("  ");
      case "uri", "url" -> isUri(text);
      case "canonical" -> isUri(text) && ABSOLUTE.matcher(text).matches();
      default -> FORMS.containsKey(type) && FORMS.get(type).matcher(text).matches();
    };
  }

  static boolean isPlain(String text) {
    return text.length() <= LONGEST_STRING && CONTROL.matchesNoneOf(text);
  }

  private static boolean isUri(String text) {
    if (text.isEmpty() || text.length() > LONGEST_TOKEN || !VISIBLE.matchesAllOf(text)) {
      return false;
    }
    if (text.startsWith("urn:oid:")) {
      String oid = text.substring("urn:oid:".length());
      return OIDUtilities.isValidOID(oid) && oid.lastIndexOf('.') >= 4;
    }
    return text.startsWith("urn:uuid:")
        ? UUID_URN.matcher(text).matches()
        : !text.startsWith("oid:") && !text.startsWith("uuid:") && !text.startsWith("#");
  }

  /** HAPI's calendar is Julian before 1583. */
  private static boolean isInCalendar(String date) {
    int year = Integer.parseInt(date, 0, 4, 10);
    return year >= 1583
        && (date.length() < 10
            || YearMonth.of(year, Integer.parseInt(date, 5, 7, 10))
                .isValidDay(Integer.parseInt(date, 8, 10, 10)));
  }
}
