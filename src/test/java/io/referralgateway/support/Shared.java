package io.referralgateway.support;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The published guides and the public samples, which are read where they lie. */
public final class Shared {
  static final String ABSENT =
      "../shared is absent. It has the published guides and the public samples.";
  private static final Path ROOT = Path.of("../shared");

  private Shared() {}

  public static Path path(String name) {
    assumeTrue(isPresent(), ABSENT);
    return ROOT.resolve(name);
  }

  static boolean isPresent() {
    return Files.isDirectory(ROOT);
  }

  public static byte[] bytes(String name) {
    try {
      return Files.readAllBytes(path(name));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
