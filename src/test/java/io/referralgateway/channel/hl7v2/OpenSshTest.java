package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.database.Database;
import io.referralgateway.support.Installed;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.sample.Ref;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A partner whose SFTP server is OpenSSH. */
@Tag("server")
class OpenSshTest {
  @TempDir Path folder;

  /** Root would pass every permission, so its SFTP server runs without that power. */
  private Process startServer(int port) throws Exception {
    Path sshd = Installed.program("openssh-server", "/usr/sbin/sshd");
    boolean root = System.getProperty("user.name").equals("root");
    shell(
        "ssh-keygen -q -t ed25519 -N '' -f host && ssh-keygen -q -t ed25519 -N '' -f user"
            + (root ? " && mkdir -p /run/sshd" : ""));
    Path config =
        Files.writeString(
            folder.resolve("sshd_config"),
"""
ListenAddress 127.0.0.1:%d
HostKey %2$s/host
AuthorizedKeysFile %2$s/user.pub
PidFile none
StrictModes no
UseDNS no
Subsystem sftp %3$s/usr/lib/openssh/sftp-server
"""
                .formatted(
                    port,
                    folder,
                    root ? "/usr/bin/setpriv --bounding-set=-dac_override,-dac_read_search " : ""));
    Path log = folder.resolve("sshd.log");
    Process server =
        new ProcessBuilder(sshd.toString(), "-D", "-e", "-f", config.toString())
            .redirectError(log.toFile())
            .start();
    Waiting.until(
        () -> Unchecked.get(() -> Files.readString(log)), text -> text.contains("listening"));
    return server;
  }

  private void shell(String script) throws Exception {
    assertThat(new ProcessBuilder("sh", "-c", script).directory(folder.toFile()).start().waitFor())
        .isZero();
  }

  private List<String> names(String under) {
    return List.of(requireNonNullElse(folder.resolve(under).toFile().list(), new String[0]));
  }

  @Test
  void filesOfAnyNameAreShelvedAndAWriteOnlyFolderTakesDeliveries() throws Exception {
    int port = GatewayClient.freePort();
    Process server = startServer(port);
    List<String> oddNames =
        List.of("M\\\\374ller.hl7", "out\\\\\\\\a*?.hl7", "x".repeat(245) + ".hl7");
    shell("mkdir in drop shut && chmod 300 drop shut");
    for (String name : oddNames) {
      Files.writeString(folder.resolve("next"), Ref.to("rehab").text());
      shell("mv next \"in/$(printf \"" + name + "\")\"");
    }
    Files.writeString(folder.resolve("in/" + "y".repeat(251) + ".hl7"), "MSH|broken");
    try (SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(
"""
partners:
  clinic: {name: Clinic, refers-to: [rehab], hl7v2: {facility: CLINIC, read-from: '%1$s/in'}, %2$s}
  rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: '%1$s/drop'}, %2$s}
  unreadable: {name: Unreadable, hl7v2: {facility: SHUT, read-from: '%1$s/shut'}, %2$s}
"""
              .formatted(
                  "sftp://" + System.getProperty("user.name") + "@127.0.0.1:" + port + folder,
                  "sftp: {host-key: '%s', private-key: '%s', settle: 100ms}"
                      .formatted(
                          Files.readString(folder.resolve("host.pub")).strip(),
                          folder.resolve("user"))));
      Waiting.until(() -> Set.copyOf(names("in")), Set.of("done", "failed")::equals);
      assertThat(names("in/done"))
          .map(name -> name.substring(20))
          .containsExactlyInAnyOrder("Müller.hl7", "out_a__.hl7", "x".repeat(216) + ".hl7");
      assertThat(names("in/failed")).hasSize(2);
      Waiting.until(
          () ->
              gateway
                  .bean(Database.class)
                  .sql()
                  .sql(
                      "SELECT COUNT(*) FROM delivery WHERE partner = 'rehab' AND state ="
                          + " 'DELIVERED'")
                  .query(Integer.class)
                  .single(),
          count -> count == 3);
      assertThat(CommandRun.of("partner", "test", "rehab", "--config", gateway.config()).status())
          .isZero();
      assertThat(CommandRun.of("partner", "test", "unreadable", "--config", gateway.config()).out())
          .contains("FAILED folder", "may not read");
    } finally {
      server.destroy();
      shell("chmod 700 drop shut");
    }
    assertThat(names("drop")).hasSize(3).noneMatch(name -> name.startsWith("."));
  }
}
