package io.referralgateway.store;

import java.time.Instant;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** How far each partner's own server has been searched. */
@Component
public final class PollStore {
  private final JdbcClient sql;

  public PollStore(Database database) {
    this.sql = database.sql();
  }

  public Optional<Instant> seenUntil(String partner) {
    return sql.sql("SELECT seen_until FROM poll WHERE partner = ?")
        .param(partner)
        .query(Long.class)
        .optional()
        .map(Instant::ofEpochMilli);
  }

  /**
   * When the partner first got a referral; empty if never, so that there is nothing to look for.
   */
  public Optional<Instant> firstReferral(String partner) {
    return sql.sql(
            "SELECT created_at FROM referral WHERE recipient = ? ORDER BY created_at LIMIT 1")
        .param(partner)
        .query(Long.class)
        .optional()
        .map(Instant::ofEpochMilli);
  }

  public void save(String partner, Instant seenUntil) {
    sql.sql(
            "INSERT INTO poll (partner, seen_until) VALUES (?, ?) ON CONFLICT (partner) DO UPDATE"
                + " SET seen_until = excluded.seen_until")
        .params(partner, seenUntil.toEpochMilli())
        .update();
  }

  /** Asks the node on duty to poll at once. */
  public void request(String partner) {
    sql.sql("INSERT INTO poll_request (partner) VALUES (?) ON CONFLICT DO NOTHING")
        .param(partner)
        .update();
  }

  public boolean isRequested(String partner) {
    return sql.sql("SELECT COUNT(*) FROM poll_request WHERE partner = ?")
            .param(partner)
            .query(Integer.class)
            .single()
        > 0;
  }

  public void clearRequest(String partner) {
    sql.sql("DELETE FROM poll_request WHERE partner = ?").param(partner).update();
  }
}
