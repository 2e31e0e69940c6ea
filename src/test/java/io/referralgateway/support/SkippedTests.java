package io.referralgateway.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;

/** Notes each test that did not run, in any JVM of a build, and lists them at the build's end. */
public final class SkippedTests implements TestExecutionListener {
  private static final Path NOTES =
      Path.of(System.getProperty("skipped.tests", "target/skipped.txt"));

  @Override
  public void executionSkipped(TestIdentifier test, String reason) {
    note(test, reason);
  }

  @Override
  public void executionFinished(TestIdentifier test, TestExecutionResult result) {
    if (result.getStatus() == TestExecutionResult.Status.ABORTED) {
      note(test, result.getThrowable().map(Throwable::getMessage).orElse("It was aborted."));
    }
  }

  private static void note(TestIdentifier test, String reason) {
    String type = test.getUniqueIdObject().getSegments().get(1).getValue();
    Unchecked.get(
        () ->
            Files.writeString(
                NOTES,
                reason.replace("Assumption failed: ", "").replaceAll("\\s+", " ")
                    + "\t"
                    + type.replaceFirst(".*\\.", "")
                    + "\n",
                StandardOpenOption.CREATE,
                StandardOpenOption.APPEND));
  }

  /**
   * The first argument says whether a skip fails the build, and the second whether ../shared may be
   * absent even so.
   */
  public static void main(String[] arguments) throws IOException {
    Map<String, Set<String>> byReason = new TreeMap<>();
    for (String line : Files.exists(NOTES) ? Files.readAllLines(NOTES) : List.<String>of()) {
      String[] parts = line.split("\t", 2);
      byReason.computeIfAbsent(parts[0], unused -> new TreeSet<>()).add(parts[1]);
    }
    byReason.forEach(
        (reason, tests) ->
            System.out.printf(
                "SKIPPED: %s%n  It is needed by tests in %s.%n", reason, String.join(", ", tests)));
    if (Boolean.parseBoolean(arguments[1])) {
      byReason.remove(Shared.ABSENT);
    }
    if (byReason.isEmpty() || !Boolean.parseBoolean(arguments[0])) {
      return;
    }
    System.out.println("With -DfailOnSkip, that fails the build.");
    System.exit(1);
  }
}
