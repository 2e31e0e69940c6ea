package io.referralgateway.format.fhir.validation;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One thing that the validator found. The text may quote the resource.
 *
 * @param location a FHIRPath
 */
public record Finding(boolean isError, String location, String text) {
  private static final int QUOTED = 5;

  /** HAPI puts the type and id of each nested resource into a location, as a comment. */
  private static final Pattern COMMENT = Pattern.compile("/\\*.*?\\*/");

  static Finding of(boolean isError, @Nullable String location, String text) {
    return new Finding(
        isError, COMMENT.matcher(requireNonNullElse(location, "(file)")).replaceAll(""), text);
  }

  public static List<Finding> errors(List<Finding> findings) {
    return findings.stream().filter(Finding::isError).toList();
  }

  /** The first few findings as one text. */
  public static String summary(List<Finding> findings) {
    return findings.stream()
            .limit(QUOTED)
            .map(finding -> finding.location() + ": " + finding.text())
            .collect(joining("; "))
        + (findings.size() > QUOTED ? "; and " + (findings.size() - QUOTED) + " more" : "");
  }

  public String line() {
    return (isError ? "error" : "warning") + ": " + location + ": " + text;
  }
}
