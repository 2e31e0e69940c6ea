package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.TableCopy;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.support.Sql;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.peer.PostgresServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

class RestoreTest extends OnBothDatabases {
  @Test
  void aBackupOfEitherDatabaseFillsEitherWhenItIsEmpty() throws IOException {
    Referral referral = stores.take(Stores.moved(take("R"), State.ACCEPTED));
    IntStream.range(0, 40).forEach(i -> take("R" + i));
    stores.database.run(
        () -> stores.hosted.put("centre", referral.id(), new Task().setId("t"), THEN));
    Path backup = folder.resolve("backup");
    assertThat(CommandRun.of("backup", backup, "--config", stores.config).status()).isZero();
    assertThat(
            Sql.inFolder(backup)
                .numbers(
                    "SELECT name, 0 FROM sqlite_master WHERE type = 'table' AND name NOT LIKE"
                        + " 'flyway%'")
                .keySet())
        .containsExactlyInAnyOrderElementsOf(TableCopy.TABLES);

    for (String url : Arrays.asList(null, PostgresServer.shared().newDatabase())) {
      Path data = folder.resolve(url == null ? "to-sqlite" : "to-postgres");
      Path config = Stores.configure(data, url);
      CommandRun restore = CommandRun.of("restore", backup, "--config", config);

      assertThat(restore.status()).as(restore.err()).isZero();
      Sql restored = url == null ? Sql.inFolder(data) : PostgresServer.sqlFor(url);
      assertThat(TableCopy.TABLES)
          .allSatisfy(
              table ->
                  assertThat(restored.count(table))
                      .as(table)
                      .isEqualTo(stores.outside.count(table)));
      try (Database database = Database.open(Setup.load(config).settings())) {
        assertThat(new ReferralStore(database).byId(referral.id())).contains(referral);
        assertThat(new MessageStore(database).body(referral.id()))
            .isEqualTo(stores.messages.body(referral.id()));
      }
      CommandRun again = CommandRun.of("restore", backup, "--config", config);
      assertThat(again.status()).isOne();
      assertThat(again.err()).containsAnyOf("is not empty", "has a database");
    }
  }
}
