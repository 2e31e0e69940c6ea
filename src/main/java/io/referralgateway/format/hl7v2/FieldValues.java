package io.referralgateway.format.hl7v2;

import io.referralgateway.format.mapping.FieldPath;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** Reads and writes the place in a segment that a {@link FieldPath} names. */
public final class FieldValues {
  private FieldValues() {}

  /**
   * The text at that place in each repetition of each segment that fits. Of a whole field, its
   * first component counts too.
   */
  public static Stream<String> of(List<Segment> segments, FieldPath path) {
    return segments.stream()
        .filter(segment -> fits(segment, path))
        .flatMap(segment -> segment.raw(path.field()).stream())
        .map(value -> at(value, path))
        .flatMap(value -> Stream.of(value.get(1), value.text()));
  }

  static boolean fits(Segment segment, FieldPath path) {
    return segment.name().equals(path.segment())
        && (path.qualifier().isEmpty()
            || segment.raw(path.qualifyingField()).stream()
                .anyMatch(value -> value.get(1).equalsIgnoreCase(path.qualifier())));
  }

  static Field at(Field value, FieldPath path) {
    return path.component() == 0
        ? value
        : path.subcomponent() == 0
            ? value.part(path.component())
            : value.part(path.component()).part(path.subcomponent());
  }

  static Field put(Field field, FieldPath path, Field value) {
    if (path.component() == 0) {
      return value;
    }
    List<List<String>> components = padded(field.components(), path.component(), List.of(""));
    List<String> parts =
        value.components().stream().map(inner -> inner.isEmpty() ? "" : inner.get(0)).toList();
    if (path.subcomponent() > 0) {
      List<String> kept = padded(components.get(path.component() - 1), path.subcomponent(), "");
      kept.set(path.subcomponent() - 1, parts.isEmpty() ? "" : parts.get(0));
      parts = kept;
    }
    components.set(path.component() - 1, parts);
    return new Field(components);
  }

  private static <T> List<T> padded(List<T> values, int size, T filler) {
    List<T> longer = new ArrayList<>(values);
    longer.addAll(Collections.nCopies(Math.max(0, size - values.size()), filler));
    return longer;
  }
}
