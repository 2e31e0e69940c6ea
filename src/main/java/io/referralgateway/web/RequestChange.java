package io.referralgateway.web;

import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedHashMultimap;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * How a request reads differently after a change.
 *
 * @param lines all that differs, but for the notes
 * @param notes those that are new
 * @param formerNotes those that the request no longer has
 */
public record RequestChange(
    List<String> lines, List<String> notes, List<String> formerNotes, boolean death) {
  /** For a change whose earlier request cannot be shown. */
  public static RequestChange unknown(ReferralSummary after) {
    return new RequestChange(
        List.of("Read the whole request again. What it said before is not shown."),
        List.of(),
        List.of(),
        after.died());
  }

  public static RequestChange between(ReferralSummary before, ReferralSummary after) {
    SetMultimap<String, String> was = linesOf(before);
    SetMultimap<String, String> is = linesOf(after);
    return new RequestChange(
        Sets.union(is.keySet(), was.keySet()).stream()
            .flatMap(
                label ->
                    differences(
                        label,
                        Sets.difference(was.get(label), is.get(label)),
                        Sets.difference(is.get(label), was.get(label))))
            .toList(),
        without(after.notes(), before.notes()),
        without(before.notes(), after.notes()),
        after.died() && !before.died());
  }

  public boolean isOnlyANote() {
    return lines.isEmpty() && !notes.isEmpty();
  }

  public List<String> details() {
    List<String> all = Stream.concat(lines.stream(), notes.stream()).toList();
    return !all.isEmpty()
        ? all
        : List.of(
            formerNotes.isEmpty()
                ? "Nothing that this page shows is different."
                : "A note is no longer on the request.");
  }

  private static Stream<String> differences(String label, Set<String> gone, Set<String> come) {
    if (gone.size() == 1 && come.size() == 1) {
      return Stream.of(
          "%s: now %s (was %s)"
              .formatted(label, Iterables.getOnlyElement(come), Iterables.getOnlyElement(gone)));
    }
    return Stream.concat(
        come.stream().map(line -> label + ", new: " + line),
        gone.stream().map(line -> label + ", taken out: " + line));
  }

  private static SetMultimap<String, String> linesOf(ReferralSummary summary) {
    SetMultimap<String, String> lines = LinkedHashMultimap.create();
    lines.putAll("Caution", summary.cautions());
    lines.put("Name", summary.name());
    Stream.concat(summary.patient().stream(), summary.request().stream())
        .filter(fact -> !fact.label().equals(ReferralSummary.NOTES))
        .forEach(fact -> lines.putAll(fact.label(), fact.value().lines().toList()));
    summary.health().forEach(group -> lines.putAll(group.title(), group.lines()));
    summary
        .documents()
        .forEach(
            file ->
                lines.put(
                    "Documents",
                    "%s (%s, %s)"
                        .formatted(file.title(), file.kind(), file.key().substring(0, 8))));
    return lines;
  }

  private static List<String> without(List<String> notes, List<String> others) {
    return notes.stream().filter(note -> !others.contains(note)).toList();
  }
}
