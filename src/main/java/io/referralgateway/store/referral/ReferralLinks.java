package io.referralgateway.store.referral;

import io.referralgateway.referral.Origin;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Which referral was made from which. */
public final class ReferralLinks {
  private final JdbcClient sql;

  ReferralLinks(JdbcClient sql) {
    this.sql = sql;
  }

  public void add(String id, Origin origin) {
    sql.sql("UPDATE referral SET origin_id = ?, origin_kind = ? WHERE id = ?")
        .params(origin.referralId(), origin.kind().name(), id)
        .update();
  }

  public Optional<Origin> originOf(String id) {
    return sql.sql(
            "SELECT origin_id, origin_kind FROM referral WHERE id = ? AND origin_id IS NOT NULL")
        .param(id)
        .query((row, n) -> new Origin(row.getString(1), Origin.Kind.valueOf(row.getString(2))))
        .optional();
  }

  /** The ids of the referrals that were made from this one in this way, the oldest first. */
  public List<String> madeFrom(Origin origin) {
    return sql.sql("SELECT id FROM referral WHERE origin_id = ? AND origin_kind = ? ORDER BY id")
        .params(origin.referralId(), origin.kind().name())
        .query((row, n) -> row.getString(1))
        .list();
  }
}
