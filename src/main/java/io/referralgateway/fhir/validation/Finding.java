package io.referralgateway.fhir.validation;

import static java.util.stream.Collectors.joining;

import java.util.List;

/**
 * One thing that the validator found. The text may quote the resource.
 *
 * @param location a FHIRPath
 */
public record Finding(boolean isError, String location, String text) {
  private static final int QUOTED = 5;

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
