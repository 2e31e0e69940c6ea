package io.referralgateway.app.cli;

import io.referralgateway.app.server.RouteCheck;
import io.referralgateway.config.Setup;
import io.referralgateway.format.mapping.Table;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "check", description = "Checks the configuration, the code tables and the routes.")
final class CheckCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Mixin private ConfigOption config;

  @Override
  public Integer call() {
    Setup setup = terminal.load(config.file());
    int routes = RouteCheck.check(setup);
    terminal.result(
        "%s: no faults in %d partners, %d code tables and %d routes"
            .formatted(
                config.file(), setup.directory().all().size(), Table.values().length, routes));
    return Main.DONE;
  }
}
