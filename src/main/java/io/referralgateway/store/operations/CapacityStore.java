package io.referralgateway.store.operations;

import io.referralgateway.store.database.Database;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The recipients that have said that they have no capacity for now. */
@Component
public final class CapacityStore {
  /** {@code ends} is null for until further notice. */
  public record NoCapacity(@Nullable Instant ends) {}

  private final JdbcClient sql;

  public CapacityStore(Database database) {
    this.sql = database.sql();
  }

  public Optional<NoCapacity> of(String partner, Instant now) {
    return sql.sql(
            "SELECT ends_at FROM no_capacity WHERE partner = ? AND (ends_at IS NULL OR ends_at >"
                + " ?)")
        .params(partner, now.toEpochMilli())
        .query(
            (row, n) ->
                new NoCapacity(
                    row.getObject(1) == null ? null : Instant.ofEpochMilli(row.getLong(1))))
        .optional();
  }

  public void save(String partner, NoCapacity said) {
    sql.sql(
            "INSERT INTO no_capacity (partner, ends_at) VALUES (?, ?) ON CONFLICT (partner) DO"
                + " UPDATE SET ends_at = excluded.ends_at")
        .params(Arrays.asList(partner, said.ends() == null ? null : said.ends().toEpochMilli()))
        .update();
  }

  public void remove(String partner) {
    sql.sql("DELETE FROM no_capacity WHERE partner = ?").param(partner).update();
  }
}
