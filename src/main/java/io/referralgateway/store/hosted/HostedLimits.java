package io.referralgateway.store.hosted;

import io.referralgateway.store.database.Database;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Which referrals are hosted for longer than their consent may allow, and what is kept of their
 * earlier versions.
 */
@Component
public final class HostedLimits {
  private final JdbcClient sql;

  HostedLimits(Database database) {
    this.sql = database.sql();
  }

  public List<String> due(String recipient, Instant now) {
    return sql.sql(
            "SELECT id FROM referral WHERE recipient = ? AND served_until <= ? AND served_until IS"
                + " NOT NULL")
        .params(recipient, now.toEpochMilli())
        .query((row, n) -> row.getString(1))
        .list();
  }

  public List<String> recipientsDue(Instant now) {
    return sql.sql(
            "SELECT DISTINCT recipient FROM referral WHERE served_until <= ? AND served_until IS"
                + " NOT NULL AND recipient IS NOT NULL")
        .param(now.toEpochMilli())
        .query((row, n) -> row.getString(1))
        .list();
  }

  public void setNext(String referralId, Optional<Instant> next) {
    sql.sql("UPDATE referral SET served_until = ? WHERE id = ?")
        .params(Arrays.asList(next.map(Instant::toEpochMilli).orElse(null), referralId))
        .update();
  }

  /** The step that the partner can read; 0 if none. */
  public int step(String partner, String referralId) {
    return sql.sql(
            "SELECT COALESCE(MAX(step), 0) FROM hosted_resource WHERE referral_id = ? AND partner ="
                + " ?")
        .params(referralId, partner)
        .query(Integer.class)
        .single();
  }

  public void forgetVersions(String partner, String taskId) {
    sql.sql("DELETE FROM hosted_version WHERE partner = ? AND type = 'Task' AND id = ?")
        .params(partner, taskId)
        .update();
  }

  /** What the partner has created itself stays. */
  public void unpublish(String partner, String referralId) {
    sql.sql(
            "DELETE FROM hosted_resource WHERE referral_id = ? AND partner = ? AND step IS NOT"
                + " NULL")
        .params(referralId, partner)
        .update();
  }
}
