package io.referralgateway.hl7v2;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** A segment with those that belong to it: the CTDs of a PRD or AUT, the NTEs of an OBR or OBX. */
public record SegmentGroup(Segment head, List<Segment> members) {
  private static final Map<String, Set<String>> MEMBERS =
      Map.of(
          "PRD",
          Set.of("CTD"),
          "AUT",
          Set.of("CTD"),
          "OBR",
          Set.of("NTE", "PRT"),
          "OBX",
          Set.of("NTE", "PRT"));

  static List<SegmentGroup> of(List<Segment> segments) {
    List<SegmentGroup> groups = new ArrayList<>();
    int start = 0;
    while (start < segments.size()) {
      Set<String> members = MEMBERS.getOrDefault(segments.get(start).name(), Set.of());
      int end = start + 1;
      while (end < segments.size() && members.contains(segments.get(end).name())) {
        end++;
      }
      groups.add(new SegmentGroup(segments.get(start), segments.subList(start + 1, end)));
      start = end;
    }
    return groups;
  }

  public String name() {
    return head.name();
  }

  public List<Segment> members(String name) {
    return members.stream().filter(member -> member.name().equals(name)).toList();
  }

  public Stream<Segment> segments() {
    return Stream.concat(Stream.of(head), members.stream());
  }
}
