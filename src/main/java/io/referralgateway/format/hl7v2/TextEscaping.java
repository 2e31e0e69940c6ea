package io.referralgateway.format.hl7v2;

import ca.uhn.hl7v2.parser.EncodingCharacters;
import ca.uhn.hl7v2.parser.Escaping;
import io.referralgateway.text.Texts;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Escapes as chapter 2, section 2.7 has them. HAPI's own lets a text's backslash pass as the start
 * of a formatting command, leaves line feeds raw, and drops a lone backslash.
 */
final class TextEscaping implements Escaping {
  private static final String DELIMITER_CODES = "FSTRE";
  private static final Pattern HEX = Pattern.compile("X(?:\\p{XDigit}{2})++");
  private static final Pattern BREAK =
      Pattern.compile("\\.(?:br|ce|sp *\\+?\\d*)", Pattern.CASE_INSENSITIVE);
  private static final Pattern SKIP = Pattern.compile("\\.sk *[+-]?\\d*", Pattern.CASE_INSENSITIVE);
  private static final Pattern LAYOUT =
      Pattern.compile("\\.(?:fi|nf|(?:in|ti) *[+-]?\\d*)", Pattern.CASE_INSENSITIVE);

  @Override
  public String escape(String text, EncodingCharacters characters) {
    if (isPlain(text, characters)) {
      return text;
    }
    String delimiters = delimiters(characters);
    char escape = characters.getEscapeCharacter();
    String lines = withLineFeeds(text);
    StringBuilder out = new StringBuilder(lines.length());
    for (int i = 0; i < lines.length(); i++) {
      char c = lines.charAt(i);
      int delimiter = delimiters.indexOf(c);
      if (delimiter >= 0) {
        out.append(escape).append(DELIMITER_CODES.charAt(delimiter)).append(escape);
      } else if (c == '\n') {
        out.append(escape).append(".br").append(escape);
      } else if (c < ' ') {
        out.append(escape)
            .append('X')
            .append(HexFormat.of().withUpperCase().toHexDigits((byte) c))
            .append(escape);
      } else {
        out.append(c);
      }
    }
    return out.toString();
  }

  @Override
  public String unescape(String text, EncodingCharacters characters) {
    if (isPlain(text, characters)) {
      return text;
    }
    char escape = characters.getEscapeCharacter();
    StringBuilder out = new StringBuilder(text.length());
    int at = 0;
    while (at < text.length()) {
      int close = text.charAt(at) == escape ? text.indexOf(escape, at + 1) : -1;
      if (close < 0) {
        out.append(text.charAt(at++));
        continue;
      }
      String code = text.substring(at + 1, close);
      String meaning =
          LAYOUT.matcher(code).matches() ? gap(out, text, close + 1) : meaningOf(code, characters);
      if (meaning == null) {
        out.append(text.charAt(at++));
      } else {
        out.append(meaning);
        at = close + 1;
      }
    }
    return withoutControls(withLineFeeds(out.toString()));
  }

  /** Most values have no delimiter and no control character, and so stay as they are. */
  private static boolean isPlain(String text, EncodingCharacters characters) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' '
          || c == characters.getFieldSeparator()
          || c == characters.getComponentSeparator()
          || c == characters.getSubcomponentSeparator()
          || c == characters.getRepetitionSeparator()
          || c == characters.getEscapeCharacter()) {
        return false;
      }
    }
    return true;
  }

  private static @Nullable String meaningOf(String code, EncodingCharacters characters) {
    if (code.length() == 1 && DELIMITER_CODES.contains(code)) {
      return String.valueOf(delimiters(characters).charAt(DELIMITER_CODES.indexOf(code)))
          .replace('\uffff', '&');
    }
    if (code.equals("P") && characters.getTruncationCharacter() != 0) {
      return String.valueOf(characters.getTruncationCharacter());
    }
    if (HEX.matcher(code).matches()) {
      // Some senders write a character as two bytes, such as X000D.
      String hex =
          code.length() == 5 && code.startsWith("X00") ? code.substring(3) : code.substring(1);
      return Texts.decode(HexFormat.of().parseHex(hex));
    }
    if (BREAK.matcher(code).matches()) {
      return "\n";
    }
    if (SKIP.matcher(code).matches()) {
      return " ";
    }
    return code.equals("H") || code.equals("N") ? "" : null;
  }

  /** A change of layout prints nothing, but must not make one number or word of two. */
  private static String gap(CharSequence before, String text, int next) {
    return before.isEmpty()
            || next == text.length()
            || Character.isWhitespace(before.charAt(before.length() - 1))
            || Character.isWhitespace(text.charAt(next))
        ? ""
        : " ";
  }

  private static String delimiters(EncodingCharacters characters) {
    return new String(
        new char[] {
          characters.getFieldSeparator(),
          characters.getComponentSeparator(),
          characters.getSubcomponentSeparator(),
          characters.getRepetitionSeparator(),
          characters.getEscapeCharacter()
        });
  }

  private static String withLineFeeds(String text) {
    return text.replace("\r\n", "\n").replace('\r', '\n');
  }

  /** A FHIR string may hold no control character but a tab or a line end. */
  private static String withoutControls(String text) {
    char[] chars = text.toCharArray();
    for (int i = 0; i < chars.length; i++) {
      if (chars[i] < ' ' && chars[i] != '\n' && chars[i] != '\t') {
        chars[i] = ' ';
      }
    }
    return new String(chars);
  }
}
