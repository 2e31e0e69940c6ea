package io.referralgateway.format.hl7v2;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A segment. Its values never change, but it remembers which fields have been read, so that the
 * rest can be reported as not mapped.
 */
public final class Segment {
  private final String name;
  private final List<List<Field>> fields;
  private final BitSet read = new BitSet();
  private final BitSet readWhole = new BitSet();

  Segment(String name, List<List<Field>> fields) {
    this.name = name;
    this.fields = fields;
  }

  public static Segment empty(String name) {
    return new Segment(name, List.of());
  }

  public String name() {
    return name;
  }

  /** A field's name as engineers write it, such as PID-7. */
  public String place(int field) {
    return name + "-" + field;
  }

  /** The repetitions that hold a value. */
  public List<Field> repeats(int field) {
    skip(field);
    return raw(field).stream().filter(repetition -> !repetition.isEmpty()).toList();
  }

  /** The first repetition that holds a value. */
  public Field field(int field) {
    read.set(field);
    for (Field repetition : raw(field)) {
      if (!repetition.isEmpty()) {
        return repetition;
      }
    }
    return Field.EMPTY;
  }

  /** The first component of a field. */
  public String get(int field) {
    return field(field).get(1);
  }

  /** A field as free text, one line for each repetition. */
  public String text(int field) {
    skip(field);
    return raw(field).stream().map(Field::text).collect(joining("\n")).strip();
  }

  /** Leaves out of the report a field that carries nothing for the recipient, such as a set id. */
  public void skip(int... numbers) {
    for (int field : numbers) {
      read.set(field);
      readWhole.set(field);
    }
  }

  public boolean wasRead() {
    return !read.isEmpty();
  }

  /** Asking does not count as reading it. */
  public boolean has(int field) {
    return Iterables.any(raw(field), repetition -> !repetition.isEmpty());
  }

  /** Whether the field has a value, or clears one with "". */
  public boolean states(int field) {
    return Iterables.any(raw(field), Field::isStated);
  }

  /** The fields that hold a value. Asking does not count as reading them. */
  public IntStream filled() {
    return IntStream.rangeClosed(1, size()).filter(this::has);
  }

  /** The places of the fields that were not read, or of which only the first repetition was. */
  public Stream<String> unread() {
    return filled()
        .filter(
            field ->
                !read.get(field)
                    || (!readWhole.get(field)
                        && raw(field).stream().filter(each -> !each.isEmpty()).count() > 1))
        .mapToObj(field -> place(field) + (read.get(field) ? " after its first repetition" : ""));
  }

  public Segment with(int field, String... components) {
    return with(field, List.of(Field.of(components)));
  }

  public Segment with(int field, Field value) {
    return with(field, List.of(value));
  }

  public Segment with(int field, List<Field> repetitions) {
    List<List<Field>> changed = new ArrayList<>(fields);
    while (changed.size() < field) {
      changed.add(List.of());
    }
    changed.set(field - 1, repetitions);
    Segment copy = new Segment(name, changed);
    copy.read.or(read);
    copy.readWhole.or(readWhole);
    return copy;
  }

  /** A segment with only these of this one's fields. */
  public Segment only(int... numbers) {
    Segment kept = empty(name);
    for (int field : numbers) {
      kept = kept.with(field, repeats(field));
    }
    return kept;
  }

  /**
   * This segment after an update, in which a blank field changes nothing and "" clears the value.
   */
  public Segment updatedBy(Segment update) {
    List<List<Field>> merged = new ArrayList<>();
    for (int field = 1; field <= Math.max(size(), update.size()); field++) {
      merged.add(update.states(field) ? update.raw(field) : raw(field));
    }
    return new Segment(name, merged);
  }

  /** As {@link #updatedBy(Segment)}, in these fields alone. */
  public Segment updatedBy(Segment update, int... numbers) {
    Segment some = empty(name);
    for (int field : numbers) {
      some = some.with(field, update.raw(field));
    }
    return updatedBy(some);
  }

  int size() {
    return fields.size();
  }

  List<Field> raw(int field) {
    return field > fields.size() ? List.of() : fields.get(field - 1);
  }
}
