package io.referralgateway.app.cli;

import io.referralgateway.app.server.GatewayServer;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "serve", description = "Runs the gateway until it is stopped.")
final class ServeCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Mixin private ConfigOption config;

  @Override
  public Integer call() throws InterruptedException {
    awaitEnd(GatewayServer.start(config.file(), terminal.load(config.file())));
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
