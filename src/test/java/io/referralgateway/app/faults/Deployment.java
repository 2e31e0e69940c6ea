package io.referralgateway.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.referralgateway.support.Sql;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.PostgresServer;
import io.referralgateway.support.sample.Ref;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.yaml.snakeyaml.Yaml;

/**
 * The gateways of a compose file in docker/, as plain processes. Each gets that file's command,
 * variables and configuration, with loopback addresses and some more partners.
 */
final class Deployment implements Closeable {
  private static final String MOUNT = "/etc/referral-gateway/";

  final List<GatewayClient> ports = new ArrayList<>();

  /** For commands, which run in this JVM. */
  final Path config;

  private final Path folder;
  private final Map<Integer, Jar> running = new HashMap<>();
  private final String name;
  private final Sql database;
  private int starts;

  /**
   * {@code variables} are those of the compose file, and {@code more} goes under the key gateway.
   */
  Deployment(Path folder, String compose, Map<String, String> variables, String more)
      throws IOException {
    this.folder = folder;
    this.name = compose;
    this.config = folder.resolve("node-0.yml");
    this.database =
        variables.containsKey("DATABASE_URL")
            ? PostgresServer.sqlFor(variables.get("DATABASE_URL"))
            : Sql.inFolder(data(0));
    Map<String, Map<String, Map<String, Object>>> file =
        new Yaml().load(Files.readString(Path.of("docker", compose)));
    for (Map<String, Object> service : file.get("services").values()) {
      if (service.containsKey("build")) {
        assertThat(((Map<?, ?>) service.get("environment")).keySet()).isEqualTo(variables.keySet());
        configure(
            ports.size(),
            Iterables.getLast((List<?>) service.get("command")).toString(),
            variables,
            more);
      }
    }
  }

  private void configure(int node, String mounted, Map<String, String> variables, String more)
      throws IOException {
    GatewayClient client = GatewayClient.onFreePorts();
    ports.add(client);
    Map<String, Object> own = new HashMap<>(variables);
    own.putAll(
        Map.of(
            "NODE",
            node,
            "DATA_DIR",
            data(node).toString(),
            "HTTP_LISTEN",
            client.httpPort(),
            "MLLP_LISTEN",
            client.mllpPort()));
    own.put(
        "spring.config.import",
        List.of(
            "file:" + Path.of("docker", mounted.replace(MOUNT, "")).toAbsolutePath(),
            "file:"
                + Files.writeString(folder.resolve("more.yml"), "gateway:\n" + more.indent(2))));
    Files.writeString(folder.resolve("node-" + node + ".yml"), new Yaml().dump(own));
  }

  Sql database() {
    return database;
  }

  Path data(int node) {
    return folder.resolve("data-" + node);
  }

  int size() {
    return ports.size();
  }

  Jar node(int node) {
    return running.get(node);
  }

  void start(int node) throws IOException {
    running.put(
        node, new Jar(folder, "serve", "--config", folder.resolve("node-" + node + ".yml")));
  }

  void startAll() throws IOException {
    for (int node = 0; node < size(); node++) {
      if (!running.containsKey(node)) {
        start(node);
      }
    }
    running.values().forEach(Jar::ready);
  }

  /** As kill -9. The log is left in target/faults. */
  void kill(int node) throws IOException {
    Jar jar = running.remove(node);
    jar.kill();
    String log = jar.output();
    jar.close();
    Files.writeString(
        Files.createDirectories(Path.of("target", "faults"))
            .resolve(name + "-" + ++starts + ".log"),
        log);
    assertThat(
            log.lines().filter(line -> line.contains(Ref.SURNAME) || line.contains("secret-token")))
        .isEmpty();
  }

  @Override
  public void close() throws IOException {
    running.values().forEach(Jar::kill);
    for (int node : List.copyOf(running.keySet())) {
      kill(node);
    }
  }
}
