package io.referralgateway.support.peer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Splitter;
import io.referralgateway.support.Unchecked;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Runs the programs of the PostgreSQL that is installed. */
final class PostgresPrograms {
  private PostgresPrograms() {}

  /** Waits for its end, and fails with what it printed. */
  static void run(String program, String... arguments) {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      // PostgreSQL does not run as root. In a user namespace it is nobody, and still owns its data.
      command.addAll(List.of("unshare", "--user"));
    }
    command.add(Unchecked.get(PostgresPrograms::folder).resolve(program).toString());
    command.addAll(List.of(arguments));
    Process process =
        Unchecked.get(() -> new ProcessBuilder(command).redirectErrorStream(true).start());
    String printed = new String(Unchecked.get(process.getInputStream()::readAllBytes), UTF_8);
    if (Unchecked.get(process::waitFor) != 0) {
      throw new IllegalStateException(String.join(" ", command) + " failed:\n" + printed);
    }
  }

  /** Debian keeps the programs off the PATH, with a folder for each version. */
  private static Path folder() throws IOException {
    File[] debian = requireNonNullElse(new File("/usr/lib/postgresql").listFiles(), new File[0]);
    return Stream.concat(
            Splitter.on(File.pathSeparator).splitToStream(System.getenv("PATH")).map(Path::of),
            Arrays.stream(debian)
                .sorted(Comparator.reverseOrder())
                .map(version -> version.toPath().resolve("bin")))
        .map(bin -> bin.resolve("initdb"))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () ->
                new IOException(
                    "these tests need PostgreSQL; install it, or put its initdb on the PATH"))
        .toRealPath()
        .getParent();
  }
}
