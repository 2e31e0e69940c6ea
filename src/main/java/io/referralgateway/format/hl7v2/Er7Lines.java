package io.referralgateway.format.hl7v2;

import ca.uhn.hl7v2.parser.EncodingCharacters;
import com.google.common.base.CharMatcher;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A message's text cut into segments, whichever line ends it has, with the delimiters it declares.
 */
record Er7Lines(EncodingCharacters delimiters, List<String> segments) {
  /** What editors and MLLP captures leave around a segment. */
  private static final CharMatcher PADDING =
      CharMatcher.inRange('\0', ' ').or(CharMatcher.anyOf("\ufeff\u00a0"));

  private static final Pattern NAME = Pattern.compile("[A-Za-z][A-Za-z0-9]{2}");
  private static final Pattern HEADER =
      Pattern.compile("(?i:MSH)(\\p{Punct})((?:(?!\\1)\\p{Punct}){2,5})\\1");

  /** A message may do without escapes and subcomponents. No text has these in their place. */
  private static final String UNUSED = "\ufffe\uffff";

  /** The fields with long text, which some senders wrap with raw line ends. */
  private static final Map<String, Integer> WRAPPED = Map.of("NTE", 3, "OBX", 5);

  /** What follows a note or a result, in whichever letter case. */
  private static final Pattern USUAL_NAME =
      Pattern.compile(
          "(?i)NTE|OB[RX]|ORC|PRT|PV[12]|SPM|DG1|AL1|IAM|IN1|PID|PRD|NK1|PR[1B]|GOL|RX[OE]|ADD");

  static Er7Lines of(String text) {
    List<String> lines = text.lines().toList();
    EncodingCharacters delimiters = delimiters(firstLine(text));
    char separator = delimiters.getFieldSeparator();
    List<StringBuilder> segments = new ArrayList<>();
    String current = "";
    String trailingSpaces = "";
    int fields = 0;
    for (int number = 1; number <= lines.size(); number++) {
      String padded = PADDING.trimLeadingFrom(lines.get(number - 1));
      String line = PADDING.trimTrailingFrom(padded);
      if (line.isEmpty()) {
        continue;
      }
      boolean mayContinue = WRAPPED.containsKey(current);
      boolean named =
          NAME.matcher(line).lookingAt()
              && (line.length() == 3 ? !mayContinue : line.charAt(3) == separator)
              && !(WRAPPED.getOrDefault(current, -1) == fields && endsAValue(line, separator));
      String name = named ? line.substring(0, 3).toUpperCase(Locale.ROOT) : "";
      if (name.equals("ADD") && !current.equals("MSH")) {
        // An ADD segment continues the last one at the very character where that stopped (chapter
        // 2, section 2.10.2).
        line = line.substring(Math.min(4, line.length()));
        segments.get(segments.size() - 1).append(trailingSpaces).append(line);
      } else if (named) {
        current = name;
        fields = 0;
        segments.add(new StringBuilder(current).append(line, 3, line.length()));
      } else if (mayContinue) {
        segments.get(segments.size() - 1).append('\n').append(line);
      } else {
        throw new Refusal(
            Refusal.Kind.MALFORMED,
            "line %d, after %s, is not a segment; a line break in a value must be written \\.br\\"
                .formatted(number, current));
      }
      fields += CharMatcher.is(separator).countIn(line);
      trailingSpaces = padded.endsWith(" ") ? " " : "";
    }
    return new Er7Lines(delimiters, segments.stream().map(StringBuilder::toString).toList());
  }

  /**
   * The last line of a wrapped value may be as short as a segment's name, and OBX-11 follows it.
   */
  private static boolean endsAValue(String line, char separator) {
    String name = line.substring(0, 3);
    return !USUAL_NAME.matcher(name).matches()
        && (!name.equals(name.toUpperCase(Locale.ROOT))
            || line.replace(separator, '|').matches("...\\|{6}[A-Z](\\|.*)?"));
  }

  /** The first line that holds anything. */
  static String firstLine(String text) {
    return text.lines()
        .map(PADDING::trimFrom)
        .filter(line -> !line.isEmpty())
        .findFirst()
        .orElse("");
  }

  private static EncodingCharacters delimiters(String first) {
    if (!first.regionMatches(true, 0, "MSH", 0, 3)) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "MSH",
          first.isEmpty()
              ? "the message is empty"
              : first.startsWith("FHS") || first.startsWith("BHS")
                  ? "this is a batch; only one message can stand here"
                  : "the message does not begin with an MSH segment");
    }
    Matcher header = HEADER.matcher(first);
    if (!header.lookingAt()
        || header.group(2).chars().distinct().count() < header.group(2).length()) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "MSH-2",
          "there must be two to five different delimiters, such as ^~\\&");
    }
    String declared = header.group(2);
    return new EncodingCharacters(
        header.group(1).charAt(0), declared + UNUSED.substring(Math.min(declared.length() - 2, 2)));
  }
}
