package io.referralgateway.cli;

import io.referralgateway.config.Setup;
import io.referralgateway.mapping.Table;
import io.referralgateway.server.RouteCheck;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "check", description = "Checks the configuration, the code tables and the routes.")
final class CheckCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Option(
      names = "--config",
      required = true,
      paramLabel = "FILE",
      description = "The configuration.")
  private Path config;

  @Override
  public Integer call() {
    Setup setup = terminal.load(config);
    int routes = RouteCheck.check(setup);
    terminal.result(
        "%s: no faults in %d partners, %d code tables and %d routes"
            .formatted(config, setup.directory().all().size(), Table.values().length, routes));
    return Main.DONE;
  }
}
