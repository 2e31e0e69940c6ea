package io.referralgateway.format.mapping;

import static java.util.Objects.requireNonNullElse;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A place in a v2 message as engineers write it: {@code PID-7}, {@code ZRF-2.1} or {@code
 * PRD(RT)-7}.
 *
 * @param qualifier picks segments by their first field, or an OBX by OBX-3; empty for any
 * @param component 0 for the whole field
 * @param subcomponent 0 for the whole component
 */
public record FieldPath(
    String segment, String qualifier, int field, int component, int subcomponent) {
  private static final Pattern NOTATION =
      Pattern.compile(
          "([A-Za-z][A-Za-z0-9]{2})(?:\\(([^()]+)\\))?[-.]([1-9]\\d{0,2})(?:[-.]([1-9]\\d?)(?:[-.]([1-9]\\d?))?)?");

  public static Optional<FieldPath> parse(String text) {
    Matcher parts = NOTATION.matcher(text);
    if (!parts.matches()) {
      return Optional.empty();
    }
    return Optional.of(
        new FieldPath(
            parts.group(1).toUpperCase(Locale.ROOT),
            requireNonNullElse(parts.group(2), ""),
            Integer.parseInt(parts.group(3)),
            Integer.parseInt(requireNonNullElse(parts.group(4), "0")),
            Integer.parseInt(requireNonNullElse(parts.group(5), "0"))));
  }

  /** The place so many components on, or subcomponents if it is one. */
  public FieldPath further(int places) {
    return subcomponent == 0
        ? new FieldPath(segment, qualifier, field, component + places, 0)
        : new FieldPath(segment, qualifier, field, component, subcomponent + places);
  }

  /** The field that the qualifier is compared with. */
  public int qualifyingField() {
    return segment.equals("OBX") ? 3 : 1;
  }
}
