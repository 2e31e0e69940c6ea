package io.referralgateway.text;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Small helpers for HL7 v2's and CDA's habit of the empty string and FHIR's of null. */
public final class Texts {
  /** FHIR limits a string to 1 MB. A char takes at most three bytes. */
  public static final int LONGEST = 300_000;

  private Texts() {}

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
