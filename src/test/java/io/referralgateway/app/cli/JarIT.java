package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Installed;
import io.referralgateway.support.Shared;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.Jar;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("jar")
class JarIT {
  @TempDir Path folder;

  @Test
  void theDemoClosesTheLoopAndLeavesNothingBehind() throws IOException {
    try (Jar demo = new Jar(folder, "demo", "--once")) {
      assertThat(demo.exitStatus()).as(demo.output()).isZero();
      assertThat(demo.output())
          .containsSubsequence(
              "REF^I12",
              "MSA|AA",
              "BSeR message",
              "^accepted^",
              "^completed^",
              "The loop is closed")
          .doesNotContain("WARN", "ERROR");
    }
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void theJarListsItsLibraries() throws IOException {
    try (JarFile jar = new JarFile(Jar.FILE.toFile())) {
      String sbom =
          new String(
              jar.getInputStream(jar.getEntry("META-INF/sbom/application.cdx.json")).readAllBytes(),
              UTF_8);
      assertThat(sbom)
          .contains(
              "CycloneDX",
              "pkg:maven/org.xerial/sqlite-jdbc@",
              "pkg:maven/org.apache.camel/camel-netty@")
          .doesNotContain("greenmail");
    }
  }

  @Test
  void aListenerThatIsNotConfiguredIsNotOpenedAndOneThatCannotOpenIsNamed() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Path config =
          Files.writeString(
              folder.resolve("site.conf"),
              "gateway: {mllp.listen: %d, partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}}"
                  .formatted(taken.getLocalPort()));
      try (Jar jar = new Jar(folder, "serve", "--config", config)) {
        assertThat(jar.exitStatus()).isEqualTo(2);
        assertThat(jar.output())
            .contains("gateway.mllp.listen: cannot listen on 127.0.0.1:" + taken.getLocalPort())
            .doesNotContain("\tat ");
      }
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aFolderThatCannotBeReadIsLoggedWithoutTheNamesOfItsFiles() throws IOException {
    Files.writeString(Files.createDirectory(folder.resolve("in")).resolve("Testpatiént.hl7"), "");
    Path config =
        Files.writeString(
            folder.resolve("site.conf"),
            "gateway: {folder.path: in, partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}}");
    List<String> program = List.of(Jar.SHARING.get(), "-jar", Jar.FILE.toString());

    try (Jar jar =
        new Jar(folder, Map.of("LC_ALL", "C"), program, "serve", "--config", config).ready()) {
      assertThat(Waiting.until(jar::output, log -> log.contains("InvalidPathException")))
          .contains("The route folder-inbox failed")
          .doesNotContain("Testpati");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"closed_loop.py", "upgrade.py"})
  void theAcceptanceCheckPasses(String script) throws IOException, InterruptedException {
    Installed.require("python3");
    ProcessBuilder python =
        new ProcessBuilder("python3", Shared.path("acceptance/" + script).toString());
    python.environment().put("JDK_JAVA_OPTIONS", Jar.shortRun());
    Process check = python.redirectErrorStream(true).start();
    String output = new String(check.getInputStream().readAllBytes(), UTF_8);
    assertThat(check.waitFor()).as(output).isZero();
  }
}
