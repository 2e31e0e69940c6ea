package io.referralgateway.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** The walk-through's commands, on examples/site. */
class SiteCommandsTest {
  private static final Path SITE = Path.of("examples/site");
  private static final Path CONFIG = SITE.resolve("gateway.yml");

  @Test
  void theExamplesOwnTestsPass() {
    CommandRun run = CommandRun.of("test", SITE);
    assertThat(run.out()).contains("3 passed, 0 failed");
    assertThat(run.status()).isZero();
  }

  @Test
  void aDifferenceIsNamedAndUpdateTakesItOn(@TempDir Path folder) throws IOException {
    FileSystemUtils.copyRecursively(SITE.resolve("tests"), folder);
    Path input = folder.resolve("walking.hl7");
    Files.writeString(input, Files.readString(input).replace("|HIGH", "|LOW"));
    CommandRun run = CommandRun.of("test", folder, "--config", CONFIG);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.out())
        .contains("priority: expected \"asap\", got \"routine\"", "RF1-2", "1 passed, 2 failed");
    assertThat(CommandRun.of("test", folder, "--config", CONFIG, "--update").status()).isZero();
    assertThat(CommandRun.of("test", folder, "--config", CONFIG).status()).isZero();
  }

  @Test
  void aFolderWithNoPairsDoesNotPass(@TempDir Path folder) {
    assertThat(CommandRun.of("test", folder).status()).isEqualTo(2);
  }

  @Test
  void explainNamesFieldsRulesSettingsAndWhatIsLeft() {
    CommandRun run =
        CommandRun.of(
            "translate",
            SITE.resolve("tests/walking.hl7"),
            "--to",
            "centre",
            "--config",
            CONFIG,
            "--explain");
    assertThat(run.out())
        .containsPattern("Patient.birthDate\t1971-06-15\tPID-7")
        .containsPattern("ServiceRequest.priority\tasap\t.*ZRF-3.*fields.csv")
        .containsPattern("Main Hall\tgateway.partners.centre.locations")
        .containsPattern("not mapped.*ZRF-4");
  }
}
