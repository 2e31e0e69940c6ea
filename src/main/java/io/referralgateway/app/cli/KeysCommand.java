package io.referralgateway.app.cli;

import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.KeysetFile;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.store.database.Database;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "keys",
    description = "Says how far the data is encrypted, or makes a key. The gateway may be running.")
final class KeysCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      scope = CommandLine.ScopeType.INHERIT,
      description = "The configuration.")
  private @Nullable Path config;

  @Override
  public Integer call() {
    return SiteDatabase.with(
        config,
        terminal,
        false,
        (setup, database) ->
            terminal.result(
                database
                    .keyring()
                    .state()
                    .map(
                        state ->
                            state.position() == null
                                ? "All is encrypted with the key " + state.key() + "."
                                : "What is new is encrypted with the key "
                                    + state.key()
                                    + ". A running gateway encrypts the rest with it, and has not"
                                    + " finished.")
                    .orElse("The data is not encrypted.")));
  }

  @Command(
      name = "new",
      description = "Writes the file that gateway.encryption.keyset names. It never replaces one.")
  int create() {
    Settings settings = SiteDatabase.setup(config, terminal).settings();
    KeysetFile file = file(settings);
    if (!Files.exists(file.path()) && Database.isEncrypted(settings)) {
      throw file.fault(
          "is not there, and the data is encrypted; a new key cannot read it, so put your copy"
              + " there");
    }
    file.create();
    terminal.result(
        "Wrote "
            + file.path()
            + ". Keep a copy apart from the backups: without it the data is lost.");
    return Main.DONE;
  }

  @Command(description = "Adds a key, with which a running gateway then encrypts everything anew.")
  int rotate() {
    KeysetFile file = file(SiteDatabase.setup(config, terminal).settings());
    file.rotate();
    terminal.result(
        "Added a key to "
            + file.path()
            + ". Replace your copy of the file, and give it to every other node.");
    return Main.DONE;
  }

  private KeysetFile file(Settings settings) {
    return settings
        .keysetFile()
        .map(KeysetFile::new)
        .orElseThrow(
            () ->
                new ConfigurationException(
                    config + ": gateway.encryption.keyset: is not set; name the key's file"));
  }
}
