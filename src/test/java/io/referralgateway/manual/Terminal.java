package io.referralgateway.manual;

import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.Jar;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** One bash that stays open, so that its variables, functions and jobs last from step to step. */
final class Terminal implements AutoCloseable {
  private static final String PROMPT = "\n--ready--\n";

  private final Process bash;
  private final Path screen;

  Terminal(Path folder) throws IOException {
    screen = folder.resolve("screen.txt");
    ProcessBuilder builder =
        new ProcessBuilder("bash")
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(screen.toFile());
    builder.environment().put("no_proxy", "*");
    builder
        .environment()
        .merge(
            "PATH",
            Path.of(System.getProperty("java.home"), "bin").toString(),
            (rest, first) -> first + ":" + rest);
    builder.environment().put("JDK_JAVA_OPTIONS", Jar.shortRun());
    bash = builder.start();
  }

  /** Runs the commands, and gives what they printed. */
  String run(String commands) throws IOException {
    int before = screen().length();
    bash.getOutputStream()
        .write(
            ("{\n" + commands + "\n} < /dev/null\nprintf %s '" + PROMPT + "'\n")
                .getBytes(StandardCharsets.UTF_8));
    bash.getOutputStream().flush();
    String printed = Waiting.until(() -> screen().substring(before), text -> text.contains(PROMPT));
    return printed.replace(PROMPT, "");
  }

  boolean hasJobs() {
    return bash.descendants().anyMatch(ProcessHandle::isAlive);
  }

  private String screen() {
    return Unchecked.get(() -> Files.readString(screen));
  }

  @Override
  public void close() {
    bash.descendants().forEach(ProcessHandle::destroyForcibly);
    Waiting.until(this::hasJobs, left -> !left);
    bash.destroyForcibly();
  }
}
