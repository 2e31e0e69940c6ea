package io.referralgateway.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

class BackupTest {
  @TempDir Path folder;

  private CommandRun run(Object... words) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("gateway.yml"),
            "gateway: {data-dir: '%s', partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}}"
                .formatted(folder.resolve("data")));
    return CommandRun.of(
        Stream.concat(Arrays.stream(words), Stream.of("--config", config)).toArray());
  }

  @Test
  void theCopyIsADataFolderForItsOwnerAloneAndIsNeverOverwritten() throws IOException {
    Path copy = folder.resolve("it's a copy");
    run("account", "add", "kept", "--role", "operator");
    assertThat(run("backup", copy).status()).isZero();
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(copy)))
        .isEqualTo("rwx------");
    run("account", "remove", "kept");
    assertThat(run("backup", copy).err()).contains("is there already");

    FileSystemUtils.deleteRecursively(folder.resolve("data"));
    Files.move(copy, folder.resolve("data"));
    assertThat(run("account").out()).contains("kept");
  }

  @Test
  void aMissingOrDamagedDatabaseGivesNoCopy() throws IOException {
    assertThat(run("backup", folder.resolve("copy")).err()).contains("there is no database in");
    Files.writeString(
        Files.createDirectories(folder.resolve("data")).resolve("gateway.db"),
        "not a database".repeat(100));
    CommandRun run = run("backup", folder.resolve("copy"));
    assertThat(run.status()).isOne();
    assertThat(run.err()).contains("not a database");
    assertThat(folder.resolve("copy")).doesNotExist();
  }
}
