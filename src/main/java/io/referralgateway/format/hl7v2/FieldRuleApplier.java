package io.referralgateway.format.hl7v2;

import com.google.common.base.Splitter;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.FieldPath;
import io.referralgateway.format.mapping.FieldRule;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Applies a partner's field rules to a message, in their order: before it is read, or after it is
 * written.
 */
public final class FieldRuleApplier {
  private final List<Segment> segments;

  private FieldRuleApplier(V2Message message) {
    segments = new ArrayList<>(message.segments());
  }

  /** A change gets no defaults, since a field that it leaves empty keeps its earlier value. */
  public static V2Message inbound(V2Message message, CodeTables tables) {
    boolean change =
        tables.value(CodeTable.EVENT, message.trigger()).filter("change"::equals).isPresent();
    return apply(
        message,
        tables.rules().stream()
            .filter(FieldRule::inbound)
            .filter(
                rule ->
                    !(change && rule.action() instanceof FieldRule.Put put && put.onlyIfEmpty())));
  }

  public static V2Message outbound(V2Message message, CodeTables tables) {
    return apply(message, tables.rules().stream().filter(rule -> !rule.inbound()));
  }

  private static V2Message apply(V2Message message, Stream<FieldRule> rules) {
    FieldRuleApplier fieldRules = new FieldRuleApplier(message);
    rules.forEachOrdered(fieldRules::apply);
    return new V2Message(List.copyOf(fieldRules.segments));
  }

  private void apply(FieldRule rule) {
    FieldPath target = rule.target();
    boolean found = false;
    for (int i = 0; i < segments.size(); i++) {
      if (fits(segments.get(i), target)) {
        found = true;
        segments.set(i, changed(segments.get(i), rule));
      }
    }
    // A rule never makes up a patient, and an acknowledgement gets no further segments.
    if (!found
        && !target.segment().equals("PID")
        && !new V2Message(segments).type().equals("ACK")) {
      Segment blank =
          Segment.empty(target.segment()).with(target.qualifyingField(), target.qualifier());
      Segment made = changed(blank, rule);
      if (made.filled().anyMatch(field -> field == target.field())) {
        segments.add(placeFor(target.segment()), made);
      }
    }
  }

  /**
   * After the last of its kind. Otherwise at the end, but a note where it is not read as a
   * result's.
   */
  private int placeFor(String name) {
    int last =
        IntStream.range(0, segments.size())
            .filter(i -> segments.get(i).name().equals(name))
            .max()
            .orElse(-1);
    return last >= 0 && !name.equals("PRD")
        ? last + 1
        : name.equals("PRD") && last >= 0 ? last : name.matches("NTE|RF1") ? 1 : segments.size();
  }

  private static boolean fits(Segment segment, FieldPath path) {
    return segment.name().equals(path.segment())
        && (path.qualifier().isEmpty()
            || segment.raw(path.qualifyingField()).stream()
                .anyMatch(value -> value.get(1).equalsIgnoreCase(path.qualifier())));
  }

  private Segment changed(Segment segment, FieldRule rule) {
    FieldPath target = rule.target();
    List<Field> present = segment.raw(target.field());
    FieldRule.Action action = rule.action();
    if (action instanceof FieldRule.Translate table) {
      return segment.with(
          target.field(), present.stream().map(value -> translated(value, target, table)).toList());
    }
    if (action instanceof FieldRule.Drop) {
      return segment.with(
          target.field(),
          target.component() == 0
              ? List.of()
              : present.stream().map(value -> put(value, target, Field.EMPTY)).toList());
    }
    List<Field> values =
        action instanceof FieldRule.From from
            ? source(segment, from.source(), target)
            : literal((FieldRule.Put) action, present, target);
    if (values.isEmpty()) {
      return segment;
    }
    Field first = present.isEmpty() ? Field.EMPTY : present.get(0);
    return segment.with(
        target.field(),
        target.component() == 0
            ? values
            : Stream.concat(Stream.of(put(first, target, values.get(0))), present.stream().skip(1))
                .toList());
  }

  /** Within one kind of segment, such as each DG1, the source is the target's own. */
  private List<Field> source(Segment own, FieldPath source, FieldPath target) {
    boolean same = source.segment().equals(target.segment()) && source.qualifier().isEmpty();
    Optional<Segment> holder =
        same
            ? Optional.of(own)
            : segments.stream().filter(segment -> fits(segment, source)).findFirst();
    holder.ifPresent(segment -> segment.skip(source.field()));
    return holder.stream()
        .flatMap(segment -> segment.raw(source.field()).stream())
        .map(value -> at(value, source))
        .filter(Field::isStated)
        .toList();
  }

  private static List<Field> literal(FieldRule.Put put, List<Field> present, FieldPath target) {
    boolean filled = present.stream().anyMatch(value -> !at(value, target).isEmpty());
    return put.onlyIfEmpty() && filled ? List.of() : List.of(valueOf(put.value(), target));
  }

  private static Field translated(Field value, FieldPath target, FieldRule.Translate table) {
    return table
        .of(at(value, target).get(1))
        .map(entry -> put(value, target, valueOf(entry.value(), target)))
        .orElse(value);
  }

  /** A value for a whole field may have components, written with ^. */
  private static Field valueOf(String text, FieldPath target) {
    return target.component() == 0
        ? Field.of(Splitter.on('^').splitToList(text).toArray(String[]::new))
        : Field.of(text);
  }

  private static Field at(Field value, FieldPath path) {
    return path.component() == 0
        ? value
        : path.subcomponent() == 0
            ? value.part(path.component())
            : value.part(path.component()).part(path.subcomponent());
  }

  private static Field put(Field field, FieldPath path, Field value) {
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
