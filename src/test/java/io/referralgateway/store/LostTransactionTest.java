package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.store.database.Database;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The failures after which SQLite's driver no longer knows whether it is in a transaction. */
@Tag("server")
class LostTransactionTest {
  @TempDir Path folder;

  private static void take(Stores stores, String number) {
    stores.take(Stores.referral(number, "Testpatient", "centre", Instant.now()));
  }

  private static void writesAreWholeAgain(Stores stores) {
    take(stores, "after");
    Runnable mend = stores.outside.fail("INSERT", "message");
    assertThatThrownBy(() -> take(stores, "half")).matches(Database::isOutage);
    mend.run();
    assertThat(stores.outside.numbers("SELECT placer_id, 1 FROM referral"))
        .containsOnlyKeys("after");
  }

  @Test
  void aRollbackBySqliteItselfAsOnAFullDiskIsAnOutage() throws IOException {
    try (Stores stores = new Stores(Stores.Kind.SQLITE, folder)) {
      stores.outside.run(
          "CREATE TRIGGER lost BEFORE INSERT ON message BEGIN SELECT RAISE(ROLLBACK, 'disk full');"
              + " END");

      assertThatThrownBy(() -> take(stores, "lost"))
          .matches(Database::isOutage)
          .rootCause()
          .hasMessageContaining("disk full");

      stores.outside.run("DROP TRIGGER lost");
      writesAreWholeAgain(stores);
    }
  }

  @Test
  void anotherProgramThatHoldsTheFileTooLongIsAnOutage() throws IOException, SQLException {
    try (Stores stores = new Stores(Stores.Kind.SQLITE, folder)) {
      try (Connection other = DriverManager.getConnection(stores.outside.url());
          Statement sql = other.createStatement()) {
        sql.execute("BEGIN IMMEDIATE");
        assertThatThrownBy(() -> take(stores, "blocked")).matches(Database::isOutage);
      }
      writesAreWholeAgain(stores);
    }
  }
}
