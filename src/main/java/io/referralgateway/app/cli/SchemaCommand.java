package io.referralgateway.app.cli;

import io.referralgateway.config.binding.SettingsSchema;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "schema",
    description = "Prints the configuration's JSON Schema, for completion in an editor.")
final class SchemaCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Override
  public Integer call() {
    terminal.out().print(SettingsSchema.json());
    return Main.DONE;
  }
}
