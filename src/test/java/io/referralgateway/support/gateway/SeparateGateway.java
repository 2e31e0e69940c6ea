package io.referralgateway.support.gateway;

import io.referralgateway.app.server.GatewayServer;
import io.referralgateway.config.Setup;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.security.AccountStore;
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
  private String others = "";

  public SeparateGateway(Path folder) {
    this.folder = folder;
  }

  /** Stops it, if it runs, and starts it with these further keys under gateway. */
  public void start(String keys) {
    start(keys, "");
  }

  /** {@code others} stand beside gateway, at the top of the file. */
  public void start(String keys, String others) {
    close();
    this.others = others;
    edit(keys);
    context = GatewayServer.start(config(), Setup.load(config()));
  }

  public Path config() {
    return folder.resolve("gateway.yml");
  }

  /** Makes an account, and signs in with it. */
  public WebVisitor administrator() {
    bean(Accounts.class)
        .add("a test", "admin", AccountStore.Role.ADMINISTRATOR, "", WebVisitor.PASSWORD);
    WebVisitor admin = new WebVisitor(client);
    admin.signIn("admin", WebVisitor.PASSWORD);
    return admin;
  }

  /** Replaces the further keys in its file. */
  public void edit(String keys) {
    Unchecked.get(
        () ->
            Files.writeString(
                config(),
                """
                gateway:
                  data-dir: '%s'
                  http.listen: %d
                  mllp.listen: %d
                  delivery: {first-retry: 100ms, longest-retry: 400ms}
                """
                        .formatted(folder.resolve("data"), client.httpPort(), client.mllpPort())
                    + keys.indent(2)
                    + others));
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
