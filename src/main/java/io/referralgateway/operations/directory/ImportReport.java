package io.referralgateway.operations.directory;

import com.google.common.collect.ImmutableMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What an import does, or would do. Each line names a listing. */
public record ImportReport(
    List<String> added, List<String> changed, List<String> retired, List<String> kept) {
  static ImportReport empty() {
    return new ImportReport(
        new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  void include(ImportReport part) {
    added.addAll(part.added);
    changed.addAll(part.changed);
    retired.addAll(part.retired);
    kept.addAll(part.kept);
  }

  public Map<String, List<String>> byHeading() {
    return ImmutableMap.of(
        "Added", added, "Changed", changed, "Retired", retired, "Left as it is", kept);
  }

  public String summary() {
    return String.format(
        Locale.US,
        "%,d added, %,d changed, %,d retired",
        added.size(),
        changed.size(),
        retired.size());
  }
}
