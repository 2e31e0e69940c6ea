package io.referralgateway.support.peer;

import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * The installed Tinyproxy on loopback, with a password. It connects to 127.0.0.1 and nowhere else.
 */
public final class Tinyproxy implements AutoCloseable {
  public final int port = GatewayClient.freePort();
  private final Process process;
  private final Path log;

  public Tinyproxy(Path folder) throws IOException {
    log = folder.resolve("tinyproxy.log");
    Path config =
        Files.writeString(
            folder.resolve("tinyproxy.conf"),
            """
            Listen 127.0.0.1
            Port %d
            LogLevel Connect
            BasicAuth gateway proxy-secret-token
            ViaProxyName "proxy"
            Filter "%s"
            FilterDefaultDeny Yes
            """
                .formatted(
                    port,
                    Files.writeString(folder.resolve("tinyproxy.hosts"), "^127\\.0\\.0\\.1$\n")));
    process =
        new ProcessBuilder("tinyproxy", "-d", "-c", config.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    Waiting.patiently()
        .ignoreException(ConnectException.class)
        .until(
            () -> {
              try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
                return socket.isConnected();
              }
            });
  }

  /** The line under gateway, with these further keys in it. */
  public String section(String more) {
    return "proxy: {url: 'http://127.0.0.1:%d', username: gateway, password: proxy-secret-token, %s}\n"
        .formatted(port, more);
  }

  /** The first line of each request that it has had. */
  public List<String> requests() {
    return Unchecked.get(() -> Files.readAllLines(log)).stream()
        .filter(line -> line.contains("Request ("))
        .map(line -> line.replaceFirst(".*\\): ", ""))
        .toList();
  }

  @Override
  public void close() {
    process.destroyForcibly();
  }
}
