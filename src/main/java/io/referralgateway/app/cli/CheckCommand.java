package io.referralgateway.app.cli;

import io.referralgateway.app.server.RouteLoader;
import io.referralgateway.config.KeysetFile;
import io.referralgateway.config.Setup;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.text.NumberWords;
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
    setup.settings().keysetFile().map(KeysetFile::new).ifPresent(KeysetFile::read);
    int routes = RouteLoader.check(setup);
    terminal.result(
        "%s: no faults in %s, %d code tables and %d routes"
            .formatted(
                config.file(),
                NumberWords.count(setup.directory().all().size(), "partner", "partners"),
                CodeTable.values().length,
                routes));
    return Main.DONE;
  }
}
