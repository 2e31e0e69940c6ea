package io.referralgateway.app.cli;

import io.referralgateway.app.server.DataFolder;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.store.database.Backup;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "restore",
    description = "Fills an empty database from a backup. No gateway may be running on it.")
final class RestoreCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Parameters(paramLabel = "DIR", description = "The folder that backup made.")
  private Path backup;

  @Mixin private ConfigOption config;

  @Override
  public Integer call() {
    Settings settings = Setup.load(config.file()).settings();
    if (!Backup.isIn(backup)) {
      throw terminal.wrongUsage(backup + " is no backup; name the folder that backup made");
    }
    try (DataFolder unused = DataFolder.claim(settings.dataFolder())) {
      Backup.restore(backup, settings);
    } catch (IOException e) {
      terminal.remark("Nothing was restored: " + e.getMessage());
      return Main.FAULTY_INPUT;
    }
    terminal.result(backup + " is restored");
    return Main.DONE;
  }
}
