package io.referralgateway.cli;

import io.referralgateway.server.GatewayServer;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "serve", description = "Runs the gateway until it is stopped.")
final class ServeCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Option(
      names = "--config",
      required = true,
      paramLabel = "FILE",
      description = "The configuration.")
  private Path config;

  @Override
  public Integer call() throws InterruptedException {
    awaitEnd(GatewayServer.start(config, terminal.load(config)));
    return Main.DONE;
  }

  static void awaitEnd(ConfigurableApplicationContext gateway) throws InterruptedException {
    CountDownLatch closed = new CountDownLatch(1);
    gateway.addApplicationListener(
        event -> {
          if (event instanceof ContextClosedEvent) {
            closed.countDown();
          }
        });
    closed.await();
  }
}
