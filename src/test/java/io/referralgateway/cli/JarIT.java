package io.referralgateway.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Client;
import io.referralgateway.support.FhirPeer;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Jar;
import io.referralgateway.support.MllpPeer;
import io.referralgateway.support.Ref;
import io.referralgateway.support.RunningGateway;
import io.referralgateway.support.Shared;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
  void whatWasAnsweredSurvivesAKill() throws IOException {
    Client gateway = Client.onFreePorts();
    int clinicPort = Client.freePort();
    int fhirPort = Client.freePort();
    Path config = RunningGateway.writeConfig(folder, gateway, clinicPort, fhirPort);
    Ref hosted = Ref.to("studio");
    Map<Ref, Hl7> answers = new LinkedHashMap<>();
    try (Jar first = new Jar(folder, "serve", "--config", config).ready()) {
      try (Jar second = new Jar(folder, "serve", "--config", config)) {
        assertThat(second.exitStatus()).isEqualTo(2);
        assertThat(second.output()).contains("another gateway is running");
      }
      gateway.refer(hosted);
      gateway.put(
          "studio", gateway.awaitTask("studio", hosted.number).setStatus(TaskStatus.ACCEPTED));
      Stream.generate(Ref::any).limit(20).forEach(ref -> answers.put(ref, gateway.refer(ref)));
      assertThat(first.output()).doesNotContain(Ref.SURNAME);
    }
    try (MllpPeer clinic = new MllpPeer(clinicPort);
        FhirPeer recipient = new FhirPeer(fhirPort);
        Jar again = new Jar(folder, "serve", "--config", config).ready()) {
      assertThat(clinic.awaitStatus(hosted.number, "accepted").get("RF1-1.1")).isEqualTo("A");
      answers.forEach(
          (ref, answer) -> {
            assertThat(gateway.send(ref)).isEqualTo(answer);
            assertThat(recipient.awaitCalls(ref.number, 1)).hasSize(1);
          });
      again.terminate();
      assertThat(again.exitStatus()).isEqualTo(143);
      assertThat(again.output()).doesNotContain("ERROR", "Exception");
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
  void theAcceptanceCheckPasses() throws IOException, InterruptedException {
    Process check =
        new ProcessBuilder("python3", Shared.path("acceptance/closed_loop.py").toString())
            .redirectErrorStream(true)
            .start();
    String output = new String(check.getInputStream().readAllBytes(), UTF_8);
    assertThat(check.waitFor()).as(output).isZero();
  }
}
