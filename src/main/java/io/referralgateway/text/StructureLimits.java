package io.referralgateway.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.CharMatcher;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Bounds on a message's structure. A message within the size limit could still take far more memory
 * once parsed, so these are checked first, in one pass over the text.
 *
 * @param nesting levels of JSON or XML
 * @param entries segments of a v2 message, or resources of a FHIR one
 * @param parts lines, fields, components and elements
 */
public record StructureLimits(int nesting, int entries, int parts) {
  private static final Pattern V2_HEADER = Pattern.compile("MSH", Pattern.CASE_INSENSITIVE);
  private static final Pattern V2_ENTRY =
      Pattern.compile("[\\r\\n][A-Za-z][A-Za-z0-9]{2}\\p{Punct}");
  private static final Pattern JSON_ENTRY = Pattern.compile("\"resourceType\"");
  private static final Pattern XML_ENTRY =
      Pattern.compile("<(?:resource|contained|[A-Z][A-Z0-9]{2})>");

  public void check(byte[] bytes) {
    // Every character that counts is ASCII, so only UTF-16 has to be decoded properly.
    String text =
        TextDecoder.marked(bytes)
            .map(TextDecoder.Decoded::text)
            .orElseGet(() -> new String(bytes, ISO_8859_1));
    int first = text.chars().filter(c -> c > ' ').findFirst().orElse(' ');
    if (first == '{' || first == '[') {
      checkJson(text);
    } else if (first == '<') {
      checkXml(text);
    } else {
      checkV2(text);
    }
  }

  private void checkV2(String text) {
    int header =
        V2_HEADER.matcher(text).results().mapToInt(MatchResult::start).findFirst().orElse(-1);
    String delimiters =
        header < 0 || header + 8 > text.length()
            ? "|"
            : text.substring(header + 3, header + 6) + text.charAt(header + 7);
    require(
        CharMatcher.anyOf("\r\n" + delimiters).countIn(text),
        parts,
        "parts",
        "lines, fields and components");
    // Wrapped base64 has lines that begin with three letters and a plus or a slash.
    require(
        V2_ENTRY
            .matcher(text)
            .results()
            .filter(found -> found.group().charAt(4) == delimiters.charAt(0))
            .count(),
        entries,
        "entries",
        "segments");
  }

  private void checkJson(String text) {
    int depth = 0;
    long count = 0;
    boolean quoted = false;
    int at = 0;
    while (at < text.length()) {
      char c = text.charAt(at);
      at += quoted && c == '\\' ? 2 : 1;
      if (c == '"') {
        quoted = !quoted;
      } else if (!quoted && (c == '{' || c == '[' || c == ',')) {
        checkDepth(c == ',' ? depth : ++depth);
        require(++count, parts, "parts", "elements");
      } else if (!quoted && (c == '}' || c == ']')) {
        depth--;
      }
    }
    require(JSON_ENTRY.matcher(text).results().count(), entries, "entries", "resources");
  }

  private void checkXml(String text) {
    int depth = 0;
    long count = 0;
    for (int at = 0; at + 1 < text.length(); at++) {
      char next = text.charAt(at + 1);
      if ((text.charAt(at) == '<' && next == '/') || (text.charAt(at) == '/' && next == '>')) {
        depth--;
      } else if (text.charAt(at) == '<' && next != '?' && next != '!') {
        checkDepth(++depth);
        require(++count, parts, "parts", "elements");
      }
    }
    require(XML_ENTRY.matcher(text).results().count(), entries, "entries", "segments or resources");
  }

  public void checkDepth(int depth) {
    require(depth, nesting, "nesting", "levels of nesting");
  }

  /** Refuses more of something than a setting under {@code gateway.limits} allows. */
  public static void require(long found, int most, String setting, String what) {
    if (found > most) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the message has more than the %d %s of gateway.limits.%s"
              .formatted(most, what, setting));
    }
  }
}
