package io.referralgateway.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Installed;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SystemdTest {
  @TempDir Path folder;

  private static String unit(String name) throws IOException {
    return Files.readString(Path.of("systemd", name));
  }

  @Test
  void theUnitsAreValid() throws Exception {
    Process verify =
        new ProcessBuilder(
                Installed.program("systemd", "systemd-analyze").toString(),
                "verify",
                "--man=no",
                "systemd/referral-gateway.service",
                "systemd/referral-gateway-backup.timer",
                "systemd/referral-gateway-backup.service")
            .redirectErrorStream(true)
            .start();
    assertThat(new String(verify.getInputStream().readAllBytes(), UTF_8).lines())
        .noneMatch(line -> line.contains("referral-gateway"));
    assertThat(verify.waitFor()).isZero();
  }

  @Test
  void commandsHaveTheServicesVariablesAndTheServiceMayBindPort25() throws IOException {
    for (String name :
        List.of(
            "referral-gateway.service", "referral-gateway-backup.service", "referral-gateway")) {
      assertThat(unit(name)).contains("EnvironmentFile=-/etc/referral-gateway/environment");
    }
    assertThat(unit("referral-gateway.service"))
        .contains(
            "AmbientCapabilities=CAP_NET_BIND_SERVICE",
            "CapabilityBoundingSet=CAP_NET_BIND_SERVICE");
  }

  @Test
  void onlyOldBackupsAreRemoved() throws Exception {
    FileTime old = FileTime.from(Instant.now().minus(Duration.ofDays(20)));
    Files.setLastModifiedTime(Files.createDirectory(folder.resolve("2026-01-01-033000")), old);
    Files.setLastModifiedTime(Files.createDirectory(folder.resolve("before-upgrade")), old);
    Files.createDirectory(folder.resolve("2026-01-21-033000"));
    String command =
        StringUtils.substringBetween(
                unit("referral-gateway-backup.service"), "ExecStartPost=", "\n")
            .replace("$$", "$")
            .replace("/var/lib/referral-gateway-backups", folder.toString());
    assertThat(new ProcessBuilder("sh", "-c", "KEEP_DAYS=14 " + command).start().waitFor())
        .isZero();
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder("before-upgrade", "2026-01-21-033000");
  }
}
