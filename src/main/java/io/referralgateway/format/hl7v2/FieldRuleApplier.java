package io.referralgateway.format.hl7v2;

import static io.referralgateway.format.hl7v2.FieldValues.at;
import static io.referralgateway.format.hl7v2.FieldValues.fits;
import static io.referralgateway.format.hl7v2.FieldValues.put;

import com.google.common.base.Splitter;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.FieldPath;
import io.referralgateway.format.mapping.FieldRule;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Applies a partner's field rules to a message, in their order: before it is read, or after it is
 * written.
 */
public final class FieldRuleApplier {
  /** No data type has more components. */
  private static final int MOST_PIECES = 30;

  private final List<Segment> segments;

  /** In a change, a field that is left empty keeps its earlier value, which no rule knows. */
  private final boolean change;

  private FieldRuleApplier(V2Message message, boolean change) {
    segments = new ArrayList<>(message.segments());
    this.change = change;
  }

  /** A change gets no defaults, since a field that it leaves empty keeps its earlier value. */
  public static V2Message inbound(V2Message message, CodeTables tables) {
    boolean change =
        tables.value(CodeTable.EVENT, message.trigger()).filter("change"::equals).isPresent()
            || message.updatesPatient()
            || (message.type().isOrder()
                && message.all("OBR").isEmpty()
                && message.first("ORC").get(1).matches("(?i)XO|HD|RL"));
    return apply(
        message,
        change,
        tables.rules().stream()
            .filter(FieldRule::inbound)
            .filter(
                rule ->
                    !(change && rule.action() instanceof FieldRule.Put put && put.onlyIfEmpty())));
  }

  public static V2Message outbound(V2Message message, CodeTables tables) {
    return apply(message, false, tables.rules().stream().filter(rule -> !rule.inbound()));
  }

  private static V2Message apply(V2Message message, boolean change, Stream<FieldRule> rules) {
    FieldRuleApplier fieldRules = new FieldRuleApplier(message, change);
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
        && new V2Message(segments).type() != MessageType.ACK) {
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

  /** A field of the target's own kind of segment is read in that very segment. */
  private boolean applies(FieldRule rule, Segment own) {
    Function<String, Stream<String>> values =
        subject -> {
          FieldPath path = FieldPath.parse(subject).orElseThrow();
          return FieldValues.of(
              path.segment().equals(own.name()) && path.qualifier().isEmpty()
                  ? List.of(own)
                  : segments,
              path);
        };
    return rule.condition().holds(values)
        && !(change
            && rule.condition().clauses().stream()
                .anyMatch(clause -> values.apply(clause.subject()).allMatch(String::isEmpty)));
  }

  private Segment changed(Segment segment, FieldRule rule) {
    if (!applies(rule, segment)) {
      return segment;
    }
    FieldPath target = rule.target();
    List<Field> present = segment.raw(target.field());
    FieldRule.Action action = rule.action();
    if (action instanceof FieldRule.Translate table) {
      return segment.with(
          target.field(), present.stream().map(value -> translated(value, target, table)).toList());
    }
    if (action instanceof FieldRule.Rewrite rewrite) {
      return segment.with(
          target.field(),
          present.stream().map(value -> rewritten(value, target, rewrite)).toList());
    }
    if (action instanceof FieldRule.Split split) {
      return segment.with(
          target.field(), present.stream().map(value -> cut(value, target, split)).toList());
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
            : action instanceof FieldRule.Join join
                ? joined(segment, join, target)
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

  /**
   * A text stands only between values that are there. A caret in it starts a component, and one in
   * a value does not.
   */
  private List<Field> joined(Segment own, FieldRule.Join join, FieldPath target) {
    List<String> values =
        join.sources().stream()
            .map(path -> source(own, path, target).stream().findFirst().map(Field::text).orElse(""))
            .toList();
    if (values.stream().allMatch(String::isEmpty)) {
      return List.of();
    }
    List<String> components = new ArrayList<>();
    StringBuilder open = new StringBuilder();
    for (int i = 0; i <= values.size(); i++) {
      String text = join.texts().get(i);
      List<String> parts =
          target.component() == 0 ? Splitter.on('^').splitToList(text) : List.of(text);
      String value = i < values.size() ? values.get(i) : "";
      boolean needless =
          i > 0 && i < values.size() && parts.size() == 1 && (value.isEmpty() || open.isEmpty());
      open.append(needless ? "" : parts.get(0));
      for (String next : parts.subList(1, parts.size())) {
        components.add(open.toString());
        open = new StringBuilder(next);
      }
      open.append(value);
    }
    components.add(open.toString());
    return List.of(Field.of(components.toArray(String[]::new)));
  }

  /** What is blank or cleared stays so. */
  private static Field rewritten(Field value, FieldPath target, FieldRule.Rewrite rewrite) {
    Field part = at(value, target);
    return part.isEmpty()
        ? value
        : put(
            value,
            target,
            new Field(
                part.components().stream()
                    .map(
                        texts ->
                            texts.stream()
                                .map(
                                    text ->
                                        Field.of(text).isEmpty()
                                            ? text
                                            : rewrite.change().apply(text))
                                .toList())
                    .toList()));
  }

  /** It is left whole if a piece would overwrite a value. */
  private static Field cut(Field value, FieldPath target, FieldRule.Split split) {
    FieldPath first = target.component() == 0 ? target.further(1) : target;
    List<String> pieces =
        split.pieces().apply(String.join("&", at(value, first).values().toList()));
    if (pieces.size() < 2
        || IntStream.range(1, pieces.size())
            .anyMatch(i -> !at(value, first.further(i)).isEmpty())) {
      return value;
    }
    Field whole = value;
    for (int i = 0; i < Math.min(pieces.size(), MOST_PIECES); i++) {
      whole =
          put(
              whole,
              first.further(i),
              Field.of(
                  i < MOST_PIECES - 1
                      ? pieces.get(i)
                      : String.join(" ", pieces.subList(i, pieces.size()))));
    }
    return whole;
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
}
