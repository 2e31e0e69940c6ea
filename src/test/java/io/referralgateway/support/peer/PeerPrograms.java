package io.referralgateway.support.peer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Other people's programs, which are built from peers/ and run in a JVM of their own. */
public final class PeerPrograms {
  private PeerPrograms() {}

  /** Builds one, and gives the words that start it. */
  public static List<String> program(String name, String mainClass)
      throws IOException, InterruptedException {
    Path peer = Path.of("peers", name).toAbsolutePath();
    List<String> command = new ArrayList<>(maven());
    command.addAll(
        List.of(
            "--batch-mode",
            "--quiet",
            "compile",
            "dependency:build-classpath",
            "-Dmdep.outputFile=target/classpath.txt"));
    ProcessBuilder maven =
        new ProcessBuilder(command).directory(peer.toFile()).redirectErrorStream(true);
    maven
        .environment()
        .merge("MAVEN_OPTS", "-XX:TieredStopAtLevel=1", (given, own) -> own + " " + given);
    Process build = maven.start();
    String output = new String(build.getInputStream().readAllBytes(), UTF_8);
    assertThat(build.waitFor()).as(output).isZero();
    // With a hosts file of its own, a peer asks no DNS server for anything.
    Path hosts = Files.writeString(peer.resolve("target/hosts"), "127.0.0.1 localhost\n");
    return List.of(
        "-Djdk.net.hosts.file=" + hosts,
        "-cp",
        peer.resolve("target/classes")
            + File.pathSeparator
            + Files.readString(peer.resolve("target/classpath.txt")),
        "io.referralgateway.peer." + mainClass);
  }

  /** The Maven that runs the tests. The benchmark runs outside one, and uses that on the PATH. */
  private static List<String> maven() {
    String home = System.getProperty("maven.home");
    return home == null
        ? List.of("mvn")
        : List.of(
            Path.of(home, "bin", "mvn").toString(),
            "-Dmaven.repo.local=" + System.getProperty("localRepository"));
  }
}
