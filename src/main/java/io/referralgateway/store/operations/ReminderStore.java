package io.referralgateway.store.operations;

import io.referralgateway.referral.Desk;
import io.referralgateway.store.database.Database;
import java.time.Instant;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** When each partner's staff were last reminded, and what has been held since. */
@Component
public final class ReminderStore {
  private final JdbcClient sql;

  ReminderStore(Database database) {
    this.sql = database.sql();
  }

  public Instant mailedAt(String partner) {
    return Instant.ofEpochMilli(
        sql.sql("SELECT mailed_at FROM reminder WHERE partner = ?")
            .param(partner)
            .query(Long.class)
            .optional()
            .orElse(0L));
  }

  public void save(String partner, Instant at) {
    sql.sql(
            "INSERT INTO reminder (partner, mailed_at) VALUES (?, ?) ON CONFLICT (partner) DO"
                + " UPDATE SET mailed_at = excluded.mailed_at")
        .params(partner, at.toEpochMilli())
        .update();
  }

  /** Counts the referrals on which something from this desk was held in that time. */
  public int undelivered(Desk desk, Instant after, Instant until) {
    return sql.sql(
            """
            SELECT COUNT(DISTINCT referral_id) FROM delivery CROSS JOIN referral
            WHERE referral.id = referral_id AND delivery.state = 'HELD' AND kind = 'CONTENT' AND party = ? AND %s = ?
              AND delivery.changed_at > ? AND delivery.changed_at <= ?
            """
                .formatted(desk.party().words()))
        .params(
            desk.party().other().name(), desk.partner(), after.toEpochMilli(), until.toEpochMilli())
        .query(Integer.class)
        .single();
  }
}
