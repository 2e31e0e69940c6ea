package io.referralgateway.support;

import static org.junit.jupiter.api.Assumptions.abort;

import com.google.common.base.Splitter;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * Programs that do not come from Maven. A test that lacks one is skipped, and says how to get it.
 */
public final class Installed {
  private Installed() {}

  /** For programs that have the name of their package. */
  public static void require(String... programs) {
    for (String program : programs) {
      var unused = program(program, program);
    }
  }

  /** The first of these that is on the PATH. A name may also be a whole path. */
  public static Path program(String debianPackage, String... names) {
    return Stream.of(names)
        .flatMap(
            name ->
                Splitter.on(File.pathSeparator)
                    .splitToStream(System.getenv("PATH"))
                    .map(folder -> Path.of(folder).resolve(name)))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseGet(
            () ->
                abort(
                    "%s is not on the PATH. On Debian, run: apt-get install %s"
                        .formatted(names[0], debianPackage)));
  }
}
