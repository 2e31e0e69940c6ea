package io.referralgateway.app.cli;

import io.referralgateway.app.server.DataFolder;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.store.database.Backup;
import io.referralgateway.store.database.Database;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "backup",
    description =
        "Copies the database, as of one moment, into a new folder. The gateway may be"
            + " running.")
final class BackupCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Parameters(paramLabel = "DIR", description = "The folder to make.")
  private Path target;

  @Mixin private ConfigOption config;

  @Override
  public Integer call() {
    Settings settings = Setup.load(config.file()).settings();
    if (!Database.exists(settings)) {
      throw new ConfigurationException(
          config.file() + ": gateway.data-dir: there is no database in " + settings.dataFolder());
    }
    if (Files.exists(target)) {
      throw terminal.wrongUsage(target + " is there already; name a new folder");
    }
    try {
      Backup.make(settings, DataFolder.makePrivate(target));
    } catch (IOException | ConfigurationException e) {
      var unused = target.toFile().delete();
      terminal.remark(
          "No backup was made in "
              + target
              + ": "
              + (e instanceof FileSystemException ? "it cannot be written" : e.getMessage()));
      return Main.FAULTY_INPUT;
    }
    terminal.result(target.toString());
    return Main.DONE;
  }
}
