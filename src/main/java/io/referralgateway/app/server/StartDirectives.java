package io.referralgateway.app.server;

import com.google.common.io.Resources;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import javax.management.JMException;
import javax.management.JMRuntimeException;
import javax.management.ObjectName;

/**
 * Until it is closed, keeps HotSpot's optimising compiler from the code that loads classes and
 * wires beans. That code is busy only during the start, when the compiler would take a processor
 * from it. Nothing but the time depends on this.
 */
public final class StartDirectives implements AutoCloseable {
  private final CompletableFuture<Boolean> added =
      CompletableFuture.supplyAsync(StartDirectives::add);

  /** A jar can carry no options, so the JVM gets these as {@code jcmd} would give them. */
  private static boolean add() {
    try {
      Path file = Files.createTempFile("gateway-directives", ".json");
      try {
        Files.write(
            file,
            Resources.toByteArray(
                Resources.getResource(StartDirectives.class, "/start-directives.json")));
        return command("compilerDirectivesAdd", "\"" + file + "\"").contains("directives added");
      } finally {
        Files.delete(file);
      }
    } catch (IOException unwritable) {
      return false;
    }
  }

  @Override
  public void close() {
    if (added.join()) {
      var unused = command("compilerDirectivesRemove");
    }
  }

  /** Gives what the command prints, which is nothing on a JVM that lacks it. */
  static String command(String name, String... arguments) {
    try {
      return String.valueOf(
          ManagementFactory.getPlatformMBeanServer()
              .invoke(
                  new ObjectName("com.sun.management:type=DiagnosticCommand"),
                  name,
                  new Object[] {arguments},
                  new String[] {String[].class.getName()}));
    } catch (JMException | JMRuntimeException lacking) {
      return "";
    }
  }
}
