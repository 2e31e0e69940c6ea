package io.referralgateway.hl7v2;

import ca.uhn.hl7v2.parser.EncodingCharacters;
import com.google.common.base.CharMatcher;
import io.referralgateway.referral.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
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
      Pattern.compile("(?i:MSH)(\\p{Punct})((?:(?!\\1)\\p{Punct}){4,5})\\1");

  /** Segments with long text, which some senders wrap with raw line ends. */
  private static final Set<String> WRAPPED = Set.of("NTE", "OBX");

  static Er7Lines of(String text) {
    List<String> lines = text.lines().map(PADDING::trimFrom).toList();
    EncodingCharacters delimiters =
        delimiters(lines.stream().filter(line -> !line.isEmpty()).findFirst().orElse(""));
    List<StringBuilder> segments = new ArrayList<>();
    String current = "";
    for (int number = 1; number <= lines.size(); number++) {
      String line = lines.get(number - 1);
      if (line.isEmpty()) {
        continue;
      }
      boolean named = NAME.matcher(line).lookingAt();
      boolean mayContinue = WRAPPED.contains(current);
      if (named
          && (line.length() == 3
              ? !mayContinue
              : line.charAt(3) == delimiters.getFieldSeparator())) {
        current = line.substring(0, 3).toUpperCase(Locale.ROOT);
        segments.add(new StringBuilder(current).append(line, 3, line.length()));
      } else if (mayContinue) {
        segments.get(segments.size() - 1).append('\n').append(line);
      } else {
        throw new Refusal(
            Refusal.Kind.MALFORMED,
            "line %d, after %s, is not a segment; a line break in a value must be written \\.br\\"
                .formatted(number, current));
      }
    }
    return new Er7Lines(delimiters, segments.stream().map(StringBuilder::toString).toList());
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
          "there must be four or five different delimiters, such as ^~\\&");
    }
    return new EncodingCharacters(header.group(1).charAt(0), header.group(2));
  }
}
