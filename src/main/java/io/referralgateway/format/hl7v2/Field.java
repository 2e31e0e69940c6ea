package io.referralgateway.format.hl7v2;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * One repetition of a field, unescaped: its components, each a list of subcomponents. Positions
 * count from 1, and a position that is not there reads as the empty string.
 */
public record Field(List<List<String>> components) {
  public static final Field EMPTY = new Field(List.of());

  /** What a sender writes to clear a value. */
  private static final String NULL = "\"\"";

  public static Field of(String... components) {
    List<List<String>> whole = new ArrayList<>(components.length);
    for (String component : components) {
      whole.add(List.of(component));
    }
    return new Field(Collections.unmodifiableList(whole));
  }

  public String get(int component) {
    return get(component, 1);
  }

  public String get(int component, int subcomponent) {
    if (component > components.size() || subcomponent > components.get(component - 1).size()) {
      return "";
    }
    return valueOf(components.get(component - 1).get(subcomponent - 1));
  }

  /** A whole component as free text, in which senders often leave an ampersand unescaped. */
  public String text(int component) {
    return component > components.size()
        ? ""
        : valueOf(String.join("&", components.get(component - 1)));
  }

  /** The whole field as free text. */
  public String text() {
    return valueOf(components.stream().map(parts -> String.join("&", parts)).collect(joining("^")));
  }

  /**
   * A component's subcomponents as the components of a field, for a data type within a data type.
   */
  public Field part(int component) {
    return component > components.size()
        ? EMPTY
        : of(components.get(component - 1).toArray(String[]::new));
  }

  public Stream<String> values() {
    return components.stream()
        .flatMap(List::stream)
        .map(Field::valueOf)
        .filter(value -> !value.isEmpty());
  }

  /** True for a field that is blank or cleared. */
  public boolean isEmpty() {
    for (List<String> parts : components) {
      for (String part : parts) {
        if (!valueOf(part).isEmpty()) {
          return false;
        }
      }
    }
    return true;
  }

  /** True unless the field is blank: a cleared field says something. */
  boolean isStated() {
    return components.stream().flatMap(List::stream).anyMatch(value -> !value.isBlank());
  }

  private static String valueOf(String raw) {
    String value = CharMatcher.whitespace().trimFrom(raw);
    return value.equals(NULL) ? "" : value;
  }
}
