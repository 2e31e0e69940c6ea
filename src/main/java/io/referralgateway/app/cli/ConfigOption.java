package io.referralgateway.app.cli;

import java.nio.file.Path;
import picocli.CommandLine.Option;

/** Mixed into each command that cannot run without a configuration. */
final class ConfigOption {
  @Option(
      names = "--config",
      required = true,
      paramLabel = "FILE",
      description = "The configuration.")
  private Path file;

  Path file() {
    return file;
  }
}
