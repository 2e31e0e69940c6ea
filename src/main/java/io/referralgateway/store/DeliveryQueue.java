package io.referralgateway.store;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Which deliveries may be tried now. The order of a referral's events is kept here and not by the
 * broker, so a lost, repeated or late queue message changes no outcome.
 */
@Component
public final class DeliveryQueue {
  /**
   * Open, due, to a partner that is not paused, and with no earlier delivery of its referral to
   * that party still open or held.
   */
  private static final String READY =
      """
      state IN ('PENDING', 'UNKNOWN') AND due_at <= :now AND partner NOT IN (SELECT partner FROM pause) AND NOT EXISTS (
        SELECT 1 FROM delivery earlier
        WHERE earlier.referral_id = delivery.referral_id AND earlier.party = delivery.party
          AND (earlier.kind = delivery.kind OR (earlier.kind IN ('CONTENT', 'REPLY') AND delivery.kind IN ('CONTENT', 'REPLY')))
          AND (earlier.step < delivery.step OR (earlier.step = delivery.step AND earlier.kind = 'CONTENT' AND delivery.kind = 'REPLY'))
          AND earlier.state IN ('PENDING', 'UNKNOWN', 'HELD'))
      """;

  private final JdbcClient sql;

  public DeliveryQueue(Database database) {
    this.sql = database.sql();
  }

  /** Of a partner's first {@code window} ready deliveries, those not queued since that time. */
  public List<Ticket> toQueue(String partner, int window, Instant queuedBefore, Instant now) {
    return sql.sql(
            "SELECT * FROM (SELECT id, referral_id, queued_at FROM delivery WHERE partner ="
                + " :partner AND "
                + READY
                + " ORDER BY due_at LIMIT :window) AS ready WHERE queued_at IS NULL OR queued_at <"
                + " :before")
        .param("partner", partner)
        .param("now", now.toEpochMilli())
        .param("window", window)
        .param("before", queuedBefore.toEpochMilli())
        .query(
            (row, n) ->
                new Ticket(
                    row.getString("id"),
                    requireNonNullElse(row.getString("referral_id"), row.getString("id")),
                    partner))
        .list();
  }

  public void markQueued(List<Ticket> tickets, Instant now) {
    tickets.forEach(
        ticket ->
            sql.sql("UPDATE delivery SET queued_at = ? WHERE id = ?")
                .params(now.toEpochMilli(), ticket.deliveryId())
                .update());
  }

  /**
   * Takes a delivery for one try, if it is ready. Until the try is recorded its outcome is unknown,
   * and if it never is, the delivery is due again when the lease ends.
   */
  public boolean claim(String id, Instant leaseEnd, Instant now) {
    return sql.sql(
                """
                UPDATE delivery
                SET state = 'UNKNOWN', tries = tries + 1, started_at = COALESCE(started_at, :now), changed_at = :now,
                    due_at = :leaseEnd, queued_at = NULL
                WHERE id = :id AND
                """
                    + READY)
            .param("id", id)
            .param("now", now.toEpochMilli())
            .param("leaseEnd", leaseEnd.toEpochMilli())
            .update()
        == 1;
  }

  /**
   * Makes every open delivery due. After a restart no lease is held, and a partner may be back. A
   * wait for an MDN goes on.
   */
  public void wakeAll(Instant now) {
    sql.sql(
            "UPDATE delivery SET queued_at = NULL, due_at = CASE WHEN due_at > :now THEN :now ELSE"
                + " due_at END WHERE state IN ('PENDING', 'UNKNOWN') AND mdn NOT IN ('AWAITED',"
                + " 'PROCESSED')")
        .param("now", now.toEpochMilli())
        .update();
  }

  /** The time of a pause does not count towards a hold. */
  public void pause(String partner, boolean paused, Instant now) {
    if (paused) {
      sql.sql("INSERT INTO pause (partner, since) VALUES (?, ?) ON CONFLICT DO NOTHING")
          .params(partner, now.toEpochMilli())
          .update();
    } else if (sql.sql("DELETE FROM pause WHERE partner = ?").param(partner).update() > 0) {
      sql.sql(
              "UPDATE delivery SET queued_at = NULL, started_at = CASE WHEN started_at IS NOT NULL"
                  + " THEN ? END WHERE partner = ? AND state IN ('PENDING', 'UNKNOWN')")
          .params(now.toEpochMilli(), partner)
          .update();
    }
  }

  /** The partners for which deliveries are open. */
  public List<String> partners() {
    return sql.sql("SELECT DISTINCT partner FROM delivery WHERE state IN ('PENDING', 'UNKNOWN')")
        .query((row, n) -> row.getString("partner"))
        .list();
  }

  public int holdAll(String partner, String reason, Instant now) {
    return sql.sql(
            "UPDATE delivery SET state = 'HELD', reason = ?, changed_at = ? WHERE partner = ? AND"
                + " state IN ('PENDING', 'UNKNOWN')")
        .params(reason, now.toEpochMilli(), partner)
        .update();
  }
}
