package io.referralgateway.channel.plain;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.OrdinaryMail;
import io.referralgateway.support.peer.SftpPeer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A plan that has only an SFTP folder, and a pantry that has only e-mail. */
@Tag("server")
class SheetTransportTest {
  @Test
  void aListFromAFolderMakesOneMailAndItsStatusFileComesOnSchedule(@TempDir Path folder)
      throws IOException {
    Path root = folder.resolve("sftp");
    Path out = root.resolve("out");
    Files.writeString(
        Files.createDirectories(folder.resolve("mappings/plan")).resolve("heading.csv"),
        "code,value,display\nMBR_NO,Patient id,\nLOB,ignore,\n");
    int smtp = GatewayClient.freePort();
    try (SftpPeer sftp = new SftpPeer(root);
        OrdinaryMail mail = new OrdinaryMail(smtp);
        SeparateGateway gateway = new SeparateGateway(folder)) {
      Path in = Files.createDirectories(root.resolve("in"));
      gateway.start(
          """
          mappings-dir: '%s'
          mail: {host: 127.0.0.1, port: %d, starttls: false, from: gateway@mail.example, gather: 1h}
          status-columns: [Patient id, State]
          partners:
            pantry: {name: Pantry, inbox: true, inbox-email: desk@pantry.example}
            plan:
              name: Plan
              refers-to: [pantry]
              default-recipient: pantry
              json: {read-from: '%s', status-file: {send-to: '%s', schedule: '* * * * * *'}}
              %s
          """
              .formatted(
                  folder.resolve("mappings"),
                  smtp,
                  sftp.address("/in"),
                  sftp.address("/out"),
                  sftp.section()));
      Files.writeString(
          in.resolve("members.txt"),
          IntStream.range(0, 40)
              .mapToObj(n -> "00" + n + "|Sample|19700412|A")
              .collect(joining("\n", "MBR_NO|LAST_NAME|DOB|LOB\n", "")));

      Waiting.until(
          () -> gateway.database().count("delivery WHERE kind = 'EMAIL'"), count -> count == 40);
      assertThat(mail.to("desk@pantry.example")).isEmpty();
      gateway.database().run("DELETE FROM retry_after");
      Waiting.until(
          () -> gateway.database().count("delivery WHERE state IN ('PENDING', 'UNKNOWN')"),
          count -> count == 0);
      assertThat(mail.to("desk@pantry.example"))
          .singleElement()
          .asString()
          .startsWith("You have 40 new referrals")
          .contains("/inbox")
          .doesNotContain("Sample");
      assertThat(Waiting.present(() -> fileIn(in.resolve("done"), ".*answer.csv")))
          .content()
          .contains("\"0039\",\"made\"")
          .doesNotContain("LOB");

      Waiting.until(
          () -> CommandRun.of("held", "--config", gateway.config()).out(),
          held ->
              held.contains("to deliver the status file")
                  && held.contains("there is no such folder"));
      Files.createDirectories(out);
      assertThat(CommandRun.of("partner", "test", "plan", "--config", gateway.config()).status())
          .isZero();
      assertThat(
              CommandRun.of("held", "retry", "poll.plan.status-file", "--config", gateway.config())
                  .status())
          .isZero();
      assertThat(Waiting.present(() -> fileIn(out, "status-.*csv")))
          .content()
          .startsWith("\uFEFF\"Patient id\",\"State\"")
          .contains("\"0039\",\"requested\"")
          .hasLineCount(41);
      Waiting.until(() -> gateway.database().count("poll_failure"), count -> count == 0);
    }
  }

  private static Optional<Path> fileIn(Path folder, String name) {
    return Stream.ofNullable(folder.toFile().list())
        .flatMap(Stream::of)
        .filter(each -> each.matches(name))
        .findFirst()
        .map(folder::resolve);
  }
}
