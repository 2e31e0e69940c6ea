package io.referralgateway.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Shared;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  @TempDir Path folder;

  private Path file(String name, String content) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.writeString(folder.resolve(name), content);
  }

  @Test
  void translatePrintsTheBundleAndRemarksApart() throws IOException {
    CommandRun run =
        CommandRun.of(
            "translate",
            file("a.hl7", Ref.any().with("PID-5", "Müller^Zoë").plus("ZZZ|1").text()),
            "--to",
            "centre",
            "--config",
            Translated.CONFIG);
    assertThat(run.status()).isZero();
    assertThat(
            Resources.one(Fhir.parse(Bundle.class, run.out()), Patient.class)
                .getNameFirstRep()
                .getFamily())
        .isEqualTo("Müller");
    assertThat(run.err()).contains("a.hl7: not mapped: ZZZ");
  }

  @Test
  void aBadFileDoesNotStopTheOthersAndNoOutputIsOverwritten() throws IOException {
    Path out = folder.resolve("out");
    CommandRun run =
        CommandRun.of(
            "translate",
            file("bad.hl7", Ref.any().without("PID").text()),
            folder.resolve("missing.hl7"),
            file("a.hl7", Ref.any().text()),
            file("more/a.hl7", Ref.any().text()),
            file("query.hl7", Ref.any().as("I15").text()),
            "--to",
            "pa-1.0.1",
            "--out",
            out);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err())
        .contains(
            "bad.hl7: error: PID: there is no PID",
            "missing.hl7: error: no such file",
            "is not overwritten",
            "status query");
    assertThat(out.toFile().list()).containsExactly("a.json");
  }

  @Test
  void fromNamesTheSender() throws IOException {
    CommandRun run =
        CommandRun.of(
            "translate",
            file("a.hl7", Ref.any().with("MSH-4", "OTHER").text()),
            "--to",
            "studio",
            "--from",
            "practice",
            "--config",
            Translated.CONFIG);
    assertThat(run.out()).contains("https://practice.example/id");
    assertThat(run.err()).contains("gateway.partners.practice.refers-to does not list studio");
  }

  @ParameterizedTest
  @CsvSource({
    "'', Missing required subcommand",
    "translate a.hl7, --to",
    "translate a.hl7 --to nobody, neither a guide",
    "translate a.hl7 --to pa-1.0.1 --from x, partners need --config",
    "validate a.json --guide x, is not one of",
    "check --config none.yml, no such file",
    "serve, --config",
    "send a.hl7 --to http://127.0.0.1:1, mllp://HOST:PORT",
    "held, --config"
  })
  void wrongUsageExitsWithTwo(String words, String cause) {
    CommandRun run =
        CommandRun.of(Splitter.on(' ').omitEmptyStrings().splitToList(words).toArray());
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(cause);
    assertThat(run.out()).isEmpty();
  }

  @Test
  void validateChecksEachEntryThoughItDeclaresNoProfile() throws IOException {
    Bundle bundle = Translated.of(Ref.any().bytes(), "studio").bundle();
    bundle.getEntry().forEach(entry -> entry.getResource().setMeta(null));
    Path good = file("good.xml", Fhir.context().newXmlParser().encodeResourceToString(bundle));
    assertThat(CommandRun.of("validate", good, "--guide", "pa-1.0.1").status()).isZero();
    Resources.one(bundle, Patient.class).setGender(null);
    Resources.one(bundle, Task.class).setStatus(Task.TaskStatus.REJECTED);
    CommandRun run =
        CommandRun.of("validate", file("bad.json", Fhir.json(bundle)), "--guide", "pa-1.0.1");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.out())
        .contains(
            "Patient.gender: minimum required = 1",
            "pa-taskrm-1",
            "bad.json: not valid under pa-1.0.1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "plain",
        "{",
        "{}",
        "{\"resourceType\":\"Nothing\"}",
        "<a/>",
        "<Patient",
        "{\"resourceType\":\"Observation\",\"status\":\"final\",\"code\":{\"text\":\"x\"},\"colour\":1}"
      })
  void validateCallsNothingValidThatIsNotFhir(String content) throws IOException {
    CommandRun run = CommandRun.of("validate", file("x.json", content), "--guide", "pa-1.0.1");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.out() + run.err()).contains("x.json: error: ").doesNotContain("\tat ");
  }

  @Test
  void validatePassesTheGuidesOwnTasksAndRequests() {
    assertThat(
            CommandRun.of(
                "validate",
                Shared.path("samples/fhir/pa/Task-Scen3TaskYMCAV3.json"),
                Shared.path("samples/fhir/pa/ServiceRequest-Scen2ServiceRequest.json"),
                "--guide",
                "pa-1.0.1"))
        .satisfies(run -> assertThat(run.status()).as(run.out()).isZero());
    assertThat(
            CommandRun.of(
                "validate",
                Shared.path("samples/fhir/bser-2-ballot/Task-task-bser-referral-task.json"),
                Shared.path(
                    "samples/fhir/bser-2-ballot/ServiceRequest-servicerequest-referral-servicerequest.json"),
                "--guide",
                "bser-2.0.0-ballot"))
        .satisfies(run -> assertThat(run.status()).as(run.out()).isZero());
  }

  @Test
  void sendPrintsEachAnswerAndFailsOnARefusal() throws IOException {
    try (MllpPeer peer = new MllpPeer(0)) {
      Ref first = Ref.any();
      Ref second = Ref.any();
      peer.script(second, MllpPeer.acks("AE"));
      CommandRun run =
          CommandRun.of(
              "send",
              file("two.hl7", (first.text() + second.text()).replace("\r", "\r\n")),
              "--to",
              "mllp://127.0.0.1:" + peer.port());
      assertThat(peer.received(first.number)).extracting(Hl7::text).containsExactly(first.text());
      assertThat(run.out()).contains("MSA|AA|C-" + first.number, "MSA|AE|C-" + second.number);
      assertThat(run.status()).isEqualTo(1);
    }
  }

  @Test
  void theExamplesWork() throws IOException {
    CommandRun check = CommandRun.of("check", "--config", "examples/gateway.yml");
    assertThat(check).extracting(CommandRun::status, CommandRun::err).containsExactly(0, "");
    try (Stream<Path> files = Files.list(Path.of("examples"))) {
      assertThat(files.filter(file -> file.toString().endsWith(".hl7")))
          .isNotEmpty()
          .allSatisfy(
              file ->
                  assertThat(
                          CommandRun.of(
                                  "translate",
                                  file,
                                  "--to",
                                  "studio",
                                  "--config",
                                  "examples/gateway.yml")
                              .status())
                      .isZero());
    }
  }
}
