package io.referralgateway.format.hl7v2;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.Multiset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * Keeps the values by which a placer finds its order, where a field rule has changed them. They
 * stand in segments of the gateway's own at the end of the stored request, and a result repeats
 * them.
 */
public final class AsSent {
  public static final String SEGMENT = "ZRG";

  private static final ImmutableListMultimap<String, Integer> FIELDS =
      ImmutableListMultimap.<String, Integer>builder()
          .put("PID", 3)
          .put("PV1", 19)
          .put("RF1", 6)
          .put("ORC", 2)
          .putAll("OBR", 2, 4)
          .build();

  private AsSent() {}

  /** The message after its rules, with a note of each such value that they have changed. */
  public static V2Message note(V2Message sent, V2Message ruled) {
    List<Segment> notes = new ArrayList<>();
    FIELDS.forEach(
        (name, field) -> {
          List<Segment> before = sent.all(name);
          List<Segment> after = ruled.all(name);
          for (int i = 0; i < Math.min(before.size(), after.size()); i++) {
            if (before.get(i).has(field)
                && !before.get(i).raw(field).equals(after.get(i).raw(field))) {
              notes.add(
                  Segment.empty(SEGMENT)
                      .with(1, name, String.valueOf(field), String.valueOf(i))
                      .with(2, before.get(i).raw(field)));
            }
          }
        });
    return ruled.plus(notes);
  }

  /** The message with those values as they came. */
  public static V2Message restore(V2Message noted) {
    Map<String, List<Field>> values = new HashMap<>();
    noted.all(SEGMENT).forEach(note -> values.put(note.field(1).text(), note.raw(2)));
    Multiset<String> seen = HashMultiset.create();
    List<Segment> segments = new ArrayList<>();
    for (Segment segment : noted.segments()) {
      int nth = seen.add(segment.name(), 1);
      Segment restored = segment;
      for (int field : FIELDS.get(segment.name())) {
        List<Field> value = values.get(segment.name() + "^" + field + "^" + nth);
        restored = value == null ? restored : restored.with(field, value);
      }
      segments.add(restored);
    }
    return new V2Message(segments);
  }

  /** The request with the PID-3 of a later message, as that came. */
  public static V2Message renumbered(V2Message request, V2Message later) {
    Predicate<Segment> ofPatient =
        segment -> segment.name().equals(SEGMENT) && segment.get(1).equals("PID");
    return new V2Message(request.segments().stream().filter(ofPatient.negate()).toList())
        .plus(later.segments().stream().filter(ofPatient).toList());
  }
}
