package io.referralgateway.app.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.referralgateway.config.Setup;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.FileSystemUtils;

/**
 * Starts and stops a gateway on the loopback address, which sends nothing. The build runs it to get
 * the list for {@link ClassPreloader}.
 */
public final class TrainingStart {
  /** The name of a class that the JVM has made itself, such as a lambda's, has a slash. */
  private static final Pattern EVENT =
      Pattern.compile("(Start class verification for: )?([\\w.$]+)(?: source: (?:file|jrt):.*)?");

  private TrainingStart() {}

  /** Takes the log of this JVM's {@code -Xlog:class+load,class+init}, and the list's folder. */
  public static void main(String[] arguments) throws IOException {
    Path log = Path.of(arguments[0]).toAbsolutePath();
    Path folder = Files.createTempDirectory(log.getParent(), "training");
    Path file;
    try (ServerSocket http = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        ServerSocket mllp = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      file =
          Files.writeString(
              folder.resolve("gateway.yml"),
              """
              logging.level: {io.referralgateway: WARN, org.apache.camel: ERROR}
              gateway:
                data-dir: '%s'
                http.listen: 127.0.0.1:%d
                mllp.listen: 127.0.0.1:%d
                partners:
                  clinic: {name: Clinic, refers-to: [centre], hl7v2: {facility: CLINIC, send-to: "mllp://127.0.0.1:%3$d"}}
                  centre: {name: Centre, fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:%2$d"}}
              """
                  .formatted(
                      folder.resolve("data").toString().replace("'", "''"),
                      http.getLocalPort(),
                      mllp.getLocalPort()));
    }
    try (ConfigurableApplicationContext unused = GatewayServer.start(file, Setup.load(file))) {
      Files.write(
          Path.of(arguments[1], ClassPreloader.LIST),
          classList(Files.readAllLines(log, ISO_8859_1)));
    }
    FileSystemUtils.deleteRecursively(folder);
    System.exit(0);
  }

  private static List<String> classList(List<String> log) {
    return log.stream()
        .map(EVENT::matcher)
        .filter(Matcher::matches)
        .map(event -> (event.group(1) == null ? "" : ClassPreloader.VERIFY) + event.group(2))
        .toList();
  }
}
