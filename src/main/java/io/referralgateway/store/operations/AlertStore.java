package io.referralgateway.store.operations;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Instant;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Which alerts have been mailed, so that neither a restart nor the next check mails them again. */
@Component
public final class AlertStore {
  private final JdbcClient sql;

  public AlertStore(Database database) {
    this.sql = database.sql();
  }

  public Map<String, Instant> mailed() {
    return sql
        .sql("SELECT * FROM alert")
        .query((row, n) -> Map.entry(row.getString("name"), PagedQuery.time(row, "mailed_at")))
        .list()
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  public void save(String name, Instant at) {
    sql.sql(
            "INSERT INTO alert (name, mailed_at) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET"
                + " mailed_at = excluded.mailed_at")
        .params(name, at.toEpochMilli())
        .update();
  }

  public void remove(String name) {
    sql.sql("DELETE FROM alert WHERE name = ?").param(name).update();
  }
}
