package io.referralgateway.support.peer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.support.Installed;
import io.referralgateway.support.Unchecked;
import java.io.File;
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
    Path initdb = initdb();
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      // PostgreSQL does not run as root. In a user namespace it is nobody, and still owns its data.
      command.addAll(List.of(Installed.program("util-linux", "unshare").toString(), "--user"));
    }
    command.add(Unchecked.get(initdb::toRealPath).resolveSibling(program).toString());
    command.addAll(List.of(arguments));
    Process process =
        Unchecked.get(() -> new ProcessBuilder(command).redirectErrorStream(true).start());
    String printed = new String(Unchecked.get(process.getInputStream()::readAllBytes), UTF_8);
    if (Unchecked.get(process::waitFor) != 0) {
      throw new IllegalStateException(String.join(" ", command) + " failed:\n" + printed);
    }
  }

  /** Debian keeps the programs off the PATH, with a folder for each version. */
  private static Path initdb() {
    File[] debian = requireNonNullElse(new File("/usr/lib/postgresql").listFiles(), new File[0]);
    return Installed.program(
        "postgresql",
        Stream.concat(
                Stream.of("initdb"),
                Arrays.stream(debian)
                    .sorted(Comparator.reverseOrder())
                    .map(version -> version + "/bin/initdb"))
            .toArray(String[]::new));
  }
}
