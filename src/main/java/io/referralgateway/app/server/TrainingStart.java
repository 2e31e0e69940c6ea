package io.referralgateway.app.server;

import io.referralgateway.config.Setup;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.util.FileSystemUtils;

/**
 * Starts and stops a gateway on the loopback address, which sends nothing. The build runs it to get
 * the list for {@link ClassPreloader}.
 */
public final class TrainingStart {
  private TrainingStart() {}

  /** Takes a folder to work in. */
  public static void main(String[] arguments) throws IOException {
    Path folder = Files.createTempDirectory(Path.of(arguments[0]), "training").toAbsolutePath();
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
    GatewayServer.start(file, Setup.load(file)).close();
    FileSystemUtils.deleteRecursively(folder);
    System.exit(0);
  }
}
