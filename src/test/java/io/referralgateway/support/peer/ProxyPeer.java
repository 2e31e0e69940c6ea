package io.referralgateway.support.peer;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.support.gateway.GatewayClient;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An HTTP proxy on loopback, with a password. It connects to 127.0.0.1 and nowhere else. */
public final class ProxyPeer implements AutoCloseable {
  private static final String PASSWORD =
      "(?is).*\r\nProxy-Authorization: Basic "
          + Base64.getEncoder().encodeToString("gateway:proxy-secret-token".getBytes(UTF_8))
          + "\r\n.*";

  public final int port = GatewayClient.freePort();
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final ServerSocket listener =
      new ServerSocket(port, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();

  public ProxyPeer() throws IOException {
    inBackground(
        () -> {
          while (true) {
            Socket client = listener.accept();
            inBackground(() -> serve(client));
          }
        });
  }

  /** A connection that breaks ends only its own work. */
  private void inBackground(Callable<?> work) {
    var unused = threads.submit(work);
  }

  private long serve(Socket client) throws IOException {
    try (client) {
      String head = "";
      while (!head.endsWith("\r\n\r\n")) {
        head += (char) new DataInputStream(client.getInputStream()).readUnsignedByte();
      }
      if (!head.matches(PASSWORD)) {
        client
            .getOutputStream()
            .write(
                "HTTP/1.1 407 Who\r\nProxy-Authenticate: Basic realm=\"proxy\"\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
                    .getBytes(UTF_8));
        client.shutdownOutput();
        return client.getInputStream().transferTo(OutputStream.nullOutputStream());
      }
      requests.add(head.lines().findFirst().orElseThrow());
      Matcher target = Pattern.compile("(\\w+) (?:http://)?127\\.0\\.0\\.1:(\\d+)").matcher(head);
      if (!target.lookingAt()) {
        return 0;
      }
      try (Socket server =
          new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(target.group(2)))) {
        if (target.group(1).equals("CONNECT")) {
          client.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(UTF_8));
        } else {
          server
              .getOutputStream()
              .write(
                  (target.group(1)
                          + " "
                          + head.substring(target.end())
                              .replaceAll("(?i)(?<=\n)(Proxy-|Connection:).*\r\n", "")
                              .replace("\r\n\r\n", "\r\nConnection: close\r\n\r\n"))
                      .getBytes(ISO_8859_1));
        }
        inBackground(
            () -> {
              client.getInputStream().transferTo(server.getOutputStream());
              server.shutdownOutput();
              return 0;
            });
        return server.getInputStream().transferTo(client.getOutputStream());
      }
    }
  }

  /** The line under gateway, with these further keys in it. */
  public String section(String more) {
    return "proxy: {url: 'http://127.0.0.1:%d', username: gateway, password: proxy-secret-token, %s}\n"
        .formatted(port, more);
  }

  /** The first line of each request that had the password. */
  public List<String> requests() {
    return List.copyOf(requests);
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }
}
