package io.referralgateway.support.gateway;

import io.referralgateway.app.server.GatewayServer;
import io.referralgateway.config.Setup;
import io.referralgateway.support.Sql;
import io.referralgateway.support.Unchecked;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.context.ConfigurableApplicationContext;

/** A gateway in this JVM with a configuration and data of its own, for a test that restarts it. */
public final class SeparateGateway implements AutoCloseable {
  public final GatewayClient client = GatewayClient.onFreePorts();

  private final Path folder;
  private ConfigurableApplicationContext context;

  public SeparateGateway(Path folder) {
    this.folder = folder;
  }

  /** Stops it, if it runs, and starts it with these further keys under gateway. */
  public void start(String keys) {
    close();
    Path file =
        Unchecked.get(
            () ->
                Files.writeString(
                    folder.resolve("gateway.yml"),
                    """
                    gateway:
                      data-dir: '%s'
                      http.listen: %d
                      mllp.listen: %d
                      delivery: {first-retry: 100ms, longest-retry: 400ms}
                    """
                            .formatted(folder.resolve("data"), client.httpPort(), client.mllpPort())
                        + keys.indent(2)));
    context = GatewayServer.start(file, Setup.load(file));
  }

  public <T> T bean(Class<T> type) {
    return context.getBean(type);
  }

  public Sql database() {
    return Sql.inFolder(folder.resolve("data"));
  }

  @Override
  public void close() {
    if (context != null) {
      context.close();
      context = null;
    }
  }
}
