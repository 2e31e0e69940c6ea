package io.referralgateway.store.hosted;

import io.referralgateway.store.database.Database;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * The ids that partners' servers have given to the gateway's resources. Both are written as {@code
 * Type/id}.
 */
@Component
public final class ServerIdStore {
  private final JdbcClient sql;

  ServerIdStore(Database database) {
    this.sql = database.sql();
  }

  /** Whether the partner's server has ever given one. */
  public boolean hasAny(String partner) {
    return sql.sql("SELECT 1 FROM server_id WHERE partner = ? LIMIT 1")
        .param(partner)
        .query(Integer.class)
        .optional()
        .isPresent();
  }

  public Optional<String> theirs(String partner, String ours) {
    return sql.sql("SELECT theirs FROM server_id WHERE partner = ? AND ours = ?")
        .params(partner, ours)
        .query(String.class)
        .optional();
  }

  public Optional<String> ours(String partner, String theirs) {
    return sql.sql("SELECT ours FROM server_id WHERE partner = ? AND theirs = ? LIMIT 1")
        .params(partner, theirs)
        .query(String.class)
        .optional();
  }

  /**
   * {@code referralId} is null for what every referral shares. Two deliveries may each have created
   * that, and the first counts.
   */
  public void save(String partner, @Nullable String referralId, String ours, String theirs) {
    sql.sql(
            "INSERT INTO server_id (partner, ours, theirs, referral_id) VALUES (?, ?, ?, ?) ON"
                + " CONFLICT DO NOTHING")
        .params(Arrays.asList(partner, ours, theirs, referralId))
        .update();
  }
}
