package io.referralgateway.store.database;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariConfig;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.postgresql.ds.PGSimpleDataSource;

class ConnectionSettingsTest {
  @TempDir Path folder;

  private Settings settings(String keys) throws IOException {
    return Setup.load(
            Files.writeString(
                folder.resolve("gateway.yml"),
                "gateway: {data-dir: '%s', %s partners.a: {name: A, hl7v2.facility: A}}"
                    .formatted(folder, keys)))
        .settings();
  }

  private List<Object> pooled(String query) throws Exception {
    HikariConfig pool = new HikariConfig();
    new PostgresDialect(
            settings("database.url: 'jdbc:postgresql://127.0.0.1/gateway" + query + "',")
                .database())
        .configure(pool);
    PGSimpleDataSource source = pool.getDataSource().unwrap(PGSimpleDataSource.class);
    return List.of(
        source.getConnectTimeout(), source.getSocketTimeout(), source.getApplicationName());
  }

  @Test
  void whatTheUrlSaysOutranksTheDefaults() throws Exception {
    assertThat(pooled("")).containsExactly(5, 60, "referral-gateway");
    assertThat(pooled("?connectTimeout=20&socketTimeout=300&ApplicationName=county"))
        .containsExactly(20, 300, "county");
  }

  @Test
  void sqliteFlushesTheDrivesOwnCache() throws Exception {
    try (Database database = Database.open(settings(""))) {
      assertThat(
              database.write(
                  () -> database.sql().sql("PRAGMA fullfsync").query(Integer.class).single()))
          .isOne();
    }
  }
}
