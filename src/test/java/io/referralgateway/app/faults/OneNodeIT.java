package io.referralgateway.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.CommandRun;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/**
 * The packaged jar with its own database and broker, under faults. docs/testing.md says how to make
 * it longer.
 */
@Tag("jar")
class OneNodeIT {
  @Test
  void nothingThatWasAcknowledgedIsLostDoubledOrOvertaken(@TempDir Path folder) throws IOException {
    try (ReferralTraffic traffic = new ReferralTraffic();
        Deployment gateway =
            new Deployment(folder, "compose.yml", traffic.variables(), traffic.settings())) {
      gateway.startAll();
      assertThat(CommandRun.of("restore", gateway.data(0), "--config", gateway.config).err())
          .contains("another gateway is running");

      new FaultScenario(gateway, traffic, folder)
          .run(List.of(), () -> FileSystemUtils.deleteRecursively(gateway.data(0).toFile()));
    }
  }
}
