package io.referralgateway.format.hl7v2;

import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** A segment with those that belong to it, such as the CTDs of a PRD or the NTEs of an OBX. */
public record SegmentGroup(Segment head, List<Segment> members) {
  /** The name of the group of a drug's ORC, RXO and RXE, whichever of them it has. */
  public static final String DRUG_ORDER = "RXO";

  private static final Map<String, Set<String>> MEMBERS =
      Map.of(
          "PRD", Set.of("CTD"),
          "AUT", Set.of("CTD"),
          "OBR", Set.of("NTE", "PRT"),
          "OBX", Set.of("NTE", "PRT"),
          "IAM", Set.of("NTE", "IAR"),
          "PRB", Set.of("NTE"),
          "GOL", Set.of("NTE"));
  private static final List<String> DRUGS = List.of("RXO", "RXE");
  private static final Set<String> OF_AN_ORDER = Set.of("TQ1", "TQ2", "NTE", "PRT");
  private static final Set<String> OF_A_DRUG = Sets.union(OF_AN_ORDER, Set.of("RXR", "RXC"));

  static List<SegmentGroup> of(List<Segment> segments) {
    List<SegmentGroup> groups = new ArrayList<>();
    int start = 0;
    while (start < segments.size()) {
      int end = endOfDrugOrder(segments, start);
      if (end == start) {
        end =
            after(segments, start + 1, MEMBERS.getOrDefault(segments.get(start).name(), Set.of()));
      }
      groups.add(new SegmentGroup(segments.get(start), segments.subList(start + 1, end)));
      start = end;
    }
    return groups;
  }

  /** The start itself where no drug order begins there. */
  private static int endOfDrugOrder(List<Segment> segments, int start) {
    boolean ordered = segments.get(start).name().equals("ORC");
    int first = ordered ? after(segments, start + 1, OF_AN_ORDER) : start;
    int end = first;
    for (String drug : DRUGS) {
      // Only an ORC makes an RXE the pharmacy's version of the RXO before it.
      if (end < segments.size()
          && segments.get(end).name().equals(drug)
          && (ordered || end == first)) {
        end = after(segments, end + 1, OF_A_DRUG);
      }
    }
    return end == first ? start : end;
  }

  private static int after(List<Segment> segments, int from, Set<String> names) {
    int end = from;
    while (end < segments.size() && names.contains(segments.get(end).name())) {
      end++;
    }
    return end;
  }

  public String name() {
    return DRUGS.contains(head.name())
            || Iterables.any(members, member -> DRUGS.contains(member.name()))
        ? DRUG_ORDER
        : head.name();
  }

  public List<Segment> members(String name) {
    return members.stream().filter(member -> member.name().equals(name)).toList();
  }

  /** Its first segment of that name, or an empty one. */
  public Segment first(String name) {
    return segments()
        .filter(segment -> segment.name().equals(name))
        .findFirst()
        .orElseGet(() -> Segment.empty(name));
  }

  public Stream<Segment> segments() {
    return Stream.concat(Stream.of(head), members.stream());
  }
}
