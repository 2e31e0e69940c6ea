package io.referralgateway.support.peer;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * The standalone Artemis broker in a process of its own, with the settings of
 * docker/broker.properties.
 */
public final class ArtemisServer implements Closeable {
  public static final String PASSWORD = "broker-secret-token";

  /** The build unpacks it before the tests of the jar. */
  private static final Path HOME = Path.of("target", "apache-artemis-2.40.0").toAbsolutePath();

  private final int port = GatewayClient.freePort();
  private final Path instance;
  private Jar process;

  public ArtemisServer(Path folder) throws IOException {
    instance = Files.createDirectories(folder.resolve("artemis"));
    Files.writeString(instance.resolveSibling("hosts"), "127.0.0.1 localhost\n");
    try (Jar create =
        command(
            List.of(),
            "create",
            instance,
            "--silent",
            "--name",
            "broker",
            "--user",
            "gateway",
            "--password",
            PASSWORD,
            "--require-login",
            "--host",
            "127.0.0.1",
            "--default-port",
            port,
            "--no-web",
            "--no-autotune",
            "--nio",
            "--no-amqp-acceptor",
            "--no-mqtt-acceptor",
            "--no-stomp-acceptor",
            "--no-hornetq-acceptor")) {
      assertThat(create.exitStatus()).as(create.output()).isZero();
    }
    // This machine's disk may be fuller than the broker likes.
    Files.writeString(
        instance.resolve("etc/broker.properties"),
        Files.readString(Path.of("docker/broker.properties")) + "maxDiskUsage=100\n");
    start();
  }

  public String url() {
    return "tcp://127.0.0.1:" + port;
  }

  public void start() throws IOException {
    process =
        command(
            List.of(
                "-Dartemis.instance=" + instance,
                "-Djava.security.auth.login.config=" + instance.resolve("etc/login.config")),
            "run");
    Waiting.until(process::output, text -> text.contains("Server is now active"));
  }

  /** As kill -9. */
  @Override
  public void close() throws IOException {
    process.close();
  }

  private Jar command(List<String> options, Object... words) throws IOException {
    List<String> program = new ArrayList<>(options);
    program.addAll(
        List.of(
            "-Djdk.net.hosts.file=" + instance.resolveSibling("hosts"),
            "-Dartemis.home=" + HOME,
            "-cp",
            HOME.resolve("lib/artemis-boot.jar").toString(),
            "org.apache.activemq.artemis.boot.Artemis"));
    return new Jar(instance.getParent(), program, words);
  }

  public Duration processorTime() {
    return process.processorTime();
  }
}
