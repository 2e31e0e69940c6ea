package io.referralgateway.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.glaforge.i18n.io.CharsetToolkit;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.Strings;
import org.jspecify.annotations.Nullable;

/** Text from bytes, and small helpers for v2's and CDA's empty string and FHIR's null. */
public final class Texts {
  /** FHIR limits a string to 1 MB. A char takes at most three bytes. */
  public static final int LONGEST = 300_000;

  public static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

  private Texts() {}

  /** That of the byte-order mark, else UTF-8 if the bytes are that, and else Windows-1252. */
  public static Charset charsetOf(byte[] bytes) {
    // The library does not look at the last six bytes.
    return new CharsetToolkit(Arrays.copyOf(bytes, bytes.length + 6), WINDOWS_1252).guessEncoding();
  }

  public static String decode(byte[] bytes) {
    return Strings.CS.removeStart(new String(bytes, charsetOf(bytes)), "\ufeff");
  }

  /** Empty unless the bytes are valid in that character set. */
  public static Optional<String> decodeStrictly(byte[] bytes, Charset charset) {
    try {
      return Optional.of(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException e) {
      return Optional.empty();
    }
  }

  /**
   * The text in the character set that a format declares. Empty where that says nothing, since
   * engines and editors stamp ASCII, ISO 8859-1 and UTF-8 on whatever passes through them.
   */
  public static Optional<String> decodeAsDeclared(byte[] bytes, Charset declared) {
    return hasByteOrderMark(bytes) || Set.of(US_ASCII, ISO_8859_1, UTF_8).contains(declared)
        ? Optional.empty()
        : decodeStrictly(bytes, declared);
  }

  public static boolean hasByteOrderMark(byte[] bytes) {
    return new CharsetToolkit(Arrays.copyOf(bytes, 4)).getBomSize() > 0;
  }

  /** For a parser of bytes: a file that has a byte-order mark becomes UTF-8 without one. */
  public static byte[] withoutByteOrderMark(byte[] bytes) {
    return hasByteOrderMark(bytes) ? decode(bytes).getBytes(UTF_8) : bytes;
  }

  public static String first(String... candidates) {
    for (String text : candidates) {
      if (!text.isEmpty()) {
        return text;
      }
    }
    return "";
  }

  public static @Nullable String orNull(String text) {
    return text.isEmpty() ? null : text;
  }

  /** Each value that says something, once. */
  public static String joinPresent(String separator, Stream<@Nullable String> values) {
    return values
        .filter(value -> value != null && !value.isBlank())
        .distinct()
        .collect(joining(separator));
  }

  public static String join(String separator, String... parts) {
    return Arrays.stream(parts).filter(part -> !part.isEmpty()).collect(joining(separator));
  }

  /**
   * What a person typed, with plain line ends and no other control characters, which FHIR forbids.
   */
  public static String typed(String text) {
    return text.lines()
        .map(line -> line.replaceAll("[\\p{Cc}&&[^\\t]]", " ").stripTrailing())
        .collect(joining("\n"))
        .strip();
  }

  /** The text with a label before it, or nothing when there is no text. */
  public static String labelled(String label, String text) {
    return text.isEmpty() ? "" : label + text;
  }

  /** The text in pieces that each fit a FHIR string; none when it is empty. */
  public static List<String> pieces(String text) {
    List<String> pieces = new ArrayList<>();
    int start = 0;
    while (start < text.length()) {
      int end = Math.min(start + LONGEST, text.length());
      if (end < text.length() && Character.isLowSurrogate(text.charAt(end))) {
        end--;
      }
      pieces.add(text.substring(start, end));
      start = end;
    }
    return pieces;
  }
}
