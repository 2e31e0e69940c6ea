package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.KeysetFile;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.encryption.Reencryption;
import io.referralgateway.store.hosted.HostedIndex;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.patient.PatientBackfill;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.support.Installed;
import io.referralgateway.support.Shared;
import io.referralgateway.support.Sql;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.peer.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * What each release has stored restores into either database, and can be encrypted and searched
 * there.
 */
@Tag("server")
class ReleasedDataTest {
  @ParameterizedTest
  @EnumSource(Stores.Kind.class)
  void aReleasesDatabaseIsABackupThatRestoresWhole(Stores.Kind kind, @TempDir Path folder)
      throws Exception {
    List<Path> releases;
    try (Stream<Path> files = Files.list(Shared.path("released"))) {
      releases = files.filter(file -> file.toString().endsWith(".tar.xz")).toList();
    }
    assertThat(releases).isNotEmpty();
    Installed.require("tar");
    var unused = Installed.program("xz-utils", "xz");
    for (Path release : releases) {
      Path unpacked = Files.createTempDirectory(folder, "release");
      assertThat(
              new ProcessBuilder("tar", "-xf", release.toString(), "-C", unpacked.toString())
                  .start()
                  .waitFor())
          .isZero();
      restore(
          unpacked.resolve("data"),
          kind == Stores.Kind.SQLITE ? null : PostgresServer.shared().newDatabase(),
          unpacked.resolve("restored"));
    }
  }

  @Test
  void aServerThatIsStillAtTheFirstReleaseCanBeBackedUp(@TempDir Path folder) throws IOException {
    String url = PostgresServer.shared().newDatabase();
    Sql server = PostgresServer.sqlFor(url);
    Flyway.configure()
        .dataSource(server.url(), null, null)
        .placeholders(Map.of("bytes", "BYTEA", "sorted", "TEXT", "by_equality", "", "keyed", ""))
        .target("1")
        .load()
        .migrate();
    server.run("INSERT INTO pause VALUES ('centre', 0)");

    Path backup = folder.resolve("backup");
    CommandRun run = CommandRun.of("backup", backup, "--config", Stores.configure(folder, url));

    assertThat(run.status()).as(run.err()).isZero();
    assertThat(Sql.inFolder(backup).count("pause")).isOne();
    assertThat(server.count("flyway_schema_history")).isOne();
  }

  private static void restore(Path backup, String url, Path data) throws IOException {
    Path config = Stores.configure(data, url);
    CommandRun restore = CommandRun.of("restore", backup, "--config", config);
    assertThat(restore.status()).as(restore.err()).isZero();

    Sql released = Sql.inFolder(backup);
    Sql restored = url == null ? Sql.inFolder(data) : PostgresServer.sqlFor(url);
    // The search terms are made anew, and the search below depends on them.
    assertThat(
            released
                .numbers(
                    "SELECT name, 0 FROM sqlite_master WHERE type = 'table' AND name NOT LIKE"
                        + " 'flyway%' AND name <> 'hosted_term'")
                .keySet())
        .allSatisfy(
            table -> assertThat(restored.count(table)).as(table).isEqualTo(released.count(table)));
    KeysetFile keyset = new KeysetFile(data.resolveSibling("keyset.json"));
    keyset.create();
    Files.writeString(
        config,
        "\ngateway.encryption.keyset: '" + keyset.path() + "'\n",
        StandardOpenOption.APPEND);
    try (Database database = Database.open(Setup.load(config).settings())) {
      new HostedIndex(database).indexMissing();
      PatientBackfill.run(database);
      assertThat(restored.count("referral JOIN patient ON patient.id = patient_id"))
          .isEqualTo(released.count("referral"));
      assertThat(restored.count("disclosure WHERE patient_id IS NOT NULL"))
          .isGreaterThanOrEqualTo(
              released.count("delivery WHERE kind = 'CONTENT' AND state = 'DELIVERED'"));
      restored.run("UPDATE encryption SET since = 0");
      Waiting.until(
          () -> {
            new Reencryption(database).proceed();
            return restored.count("encryption WHERE position IS NULL");
          },
          done -> done == 1);
      database.keyring().refresh();
      assertThat(
              restored.numbers(
                  "SELECT id, CASE WHEN closed_at IS NOT NULL THEN 1 WHEN quiet_since IS NOT NULL"
                      + " THEN 2 ELSE 0 END FROM referral"))
          .containsValue(2)
          .allSatisfy(
              (id, mark) -> {
                State state = new ReferralStore(database).byId(id).orElseThrow().state();
                assertThat(mark)
                    .as(state.words())
                    .isEqualTo(LifeCycle.isFinal(state) ? 1 : LifeCycle.isUnderWay(state) ? 2 : 0);
              });
      released
          .numbers("SELECT referral_id, COUNT(*) FROM step GROUP BY referral_id")
          .forEach(
              (id, steps) ->
                  assertThat(new ReferralStore(database).byId(id).orElseThrow().history())
                      .hasSize(steps));
      assertThat(
              released.numbers(
                  "SELECT partner, COUNT(*) FROM hosted_resource WHERE type = 'Task' GROUP BY"
                      + " partner"))
          .isNotEmpty()
          .allSatisfy(
              (partner, tasks) ->
                  assertThat(
                          new HostedStore(database)
                              .search(partner, "Task")
                              .where(Map.of("authored-on", new String[] {"ge2020"}))
                              .page(null, 0, 0)
                              .total())
                      .isEqualTo(tasks));
    }
  }
}
