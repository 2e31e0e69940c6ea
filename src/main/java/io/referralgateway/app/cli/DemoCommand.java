package io.referralgateway.app.cli;

import io.referralgateway.app.demo.Demo;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "demo",
    description =
        "Runs the gateway between simulated partners, and shows a v2 and a Direct referral go"
            + " round.")
final class DemoCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Option(names = "--once", description = "Exit when the loop has closed.")
  private boolean once;

  @Override
  public Integer call() throws IOException, InterruptedException {
    try (Demo demo = Demo.start(terminal::result)) {
      if (!demo.showLoop()) {
        terminal.remark("The loop did not close; the log above has the cause.");
        return Main.FAULTY_INPUT;
      }
      if (!once) {
        demo.prepareConsole();
        ServeCommand.awaitEnd(demo.gateway());
      }
    }
    return Main.DONE;
  }
}
