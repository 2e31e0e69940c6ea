package io.referralgateway.store.delivery;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Which deliveries may be tried now. The order of a referral's events is kept here and not by the
 * broker, so a lost, repeated or late queue message changes no outcome.
 */
@Component
public final class DeliveryQueue {
  /** A queue message lives this long, and its delivery is then queued again. So none pile up. */
  public static final Duration TICKET_LIFE = Duration.ofSeconds(20);

  /**
   * Open, due, to a partner that is not paused, and with no earlier delivery of its referral to
   * that party still open or held. A status that has bounced is passed, since the next one says all
   * that it did.
   */
  private static final String READY =
      """
      state IN ('PENDING', 'UNKNOWN') AND due_at <= :now AND partner NOT IN (SELECT partner FROM pause) AND NOT EXISTS (
        SELECT 1 FROM delivery earlier
        WHERE earlier.referral_id = delivery.referral_id AND earlier.party = delivery.party
          AND (earlier.kind = delivery.kind OR (earlier.kind IN ('CONTENT', 'REPLY') AND delivery.kind IN ('CONTENT', 'REPLY')))
          AND (earlier.step < delivery.step OR (earlier.step = delivery.step AND earlier.kind = 'CONTENT' AND delivery.kind = 'REPLY'))
          AND earlier.state IN ('PENDING', 'UNKNOWN', 'HELD')
          AND NOT (earlier.party = 'REFERRER' AND earlier.state = 'HELD' AND earlier.mdn = 'FAILED'))
      """;

  private static final String UNTOUCHED =
      "state = 'PENDING' AND tries = 0 AND written = 0 AND NOT EXISTS (SELECT 1 FROM step WHERE"
          + " referral_id = delivery.referral_id AND number > 1) AND "
          + READY;

  private final Database database;
  private final JdbcClient sql;

  public DeliveryQueue(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /**
   * Of the first {@code window} ready deliveries in a partner's lane, those that have no live
   * ticket.
   */
  public List<QueueTicket> toQueue(String partner, DeliveryLane lane, int window, Instant now) {
    return sql.sql(
            "SELECT * FROM "
                + firstReady(lane, "id, referral_id, queued_at")
                + " WHERE queued_at IS NULL OR queued_at < :before")
        .param("partner", partner)
        .param("now", now.toEpochMilli())
        .param("window", window)
        .param("before", now.minus(TICKET_LIFE).toEpochMilli())
        .query(
            (row, n) ->
                new QueueTicket(
                    row.getString("id"),
                    requireNonNullElse(row.getString("referral_id"), row.getString("id")),
                    partner,
                    lane))
        .list();
  }

  /**
   * Of a partner's first {@code window} ready deliveries, the new referrals that no try has
   * written.
   */
  public List<String> unwrittenRequests(String partner, int window, Instant now) {
    return sql.sql(
            "SELECT id FROM "
                + firstReady(DeliveryLane.CONTENT, "id, step, party, kind, written")
                + " WHERE step = 1 AND party = 'RECIPIENT' AND kind = 'CONTENT' AND written = 0")
        .param("partner", partner)
        .param("now", now.toEpochMilli())
        .param("window", window)
        .query((row, n) -> row.getString("id"))
        .list();
  }

  /** A subquery that takes the parameters partner, now and window. */
  private static String firstReady(DeliveryLane lane, String columns) {
    return "(SELECT "
        + columns
        + " FROM delivery WHERE partner = :partner AND "
        + lane.condition()
        + " AND "
        + READY
        + " ORDER BY due_at LIMIT :window) AS ready";
  }

  /**
   * Gives those that are ready, and so worth a ticket. The sweep finds the others when they are.
   */
  public List<QueueTicket> markQueued(List<QueueTicket> tickets, Instant now) {
    List<QueueTicket> ready = new ArrayList<>();
    for (QueueTicket ticket : tickets) {
      if (sql.sql("UPDATE delivery SET queued_at = :now WHERE id = :id AND " + READY)
              .param("now", now.toEpochMilli())
              .param("id", ticket.deliveryId())
              .update()
          == 1) {
        ready.add(ticket);
      }
    }
    return ready;
  }

  /**
   * Takes a delivery for one try, if it is ready. Until the try is recorded its outcome is unknown,
   * and if it never is, the delivery is due again when its node is gone or the lease ends.
   */
  public boolean claim(String id, Node node, Instant leaseEnd, Instant now) {
    return claim(id, READY, node, leaseEnd, now);
  }

  /** As {@link #claim}, but only if nothing has yet become of the delivery or its referral. */
  public boolean claimUntouched(Delivery delivery, Node node, Instant leaseEnd, Instant now) {
    database.lockReferral(delivery.lockName());
    return claim(delivery.id(), UNTOUCHED, node, leaseEnd, now);
  }

  private boolean claim(String id, String condition, Node node, Instant leaseEnd, Instant now) {
    return sql.sql(
                """
                UPDATE delivery
                SET state = 'UNKNOWN', tries = tries + 1, started_at = COALESCE(started_at, :now), changed_at = :now,
                    due_at = :leaseEnd, queued_at = NULL, node = :node
                WHERE id = :id AND
                """
                    + condition)
            .param("id", id)
            .param("node", node.id())
            .param("now", now.toEpochMilli())
            .param("leaseEnd", leaseEnd.toEpochMilli())
            .update()
        == 1;
  }

  /**
   * Takes back {@link #claimUntouched} and what was written with it, where nothing has been sent.
   */
  public void undoFirstClaim(Delivery delivery) {
    sql.sql(
            """
            UPDATE delivery
            SET state = CASE WHEN state = 'UNKNOWN' THEN 'PENDING' ELSE state END, tries = 0, started_at = NULL,
                due_at = (SELECT created_at FROM referral WHERE id = delivery.referral_id),
                payload = NULL, message_id = NULL, remarks = '[]', written = 0
            WHERE id = ?
            """)
        .param(delivery.id())
        .update();
  }

  /**
   * The size of what a try reads of the referral. What is compressed is small, and does not count.
   */
  public long bytesToLoad(String id) {
    return sql.sql(
            """
            SELECT COALESCE((SELECT MAX(OCTET_LENGTH(content) + OCTET_LENGTH(referrer_view)) FROM revision WHERE referral_id = delivery.referral_id), 0)
              + COALESCE((SELECT SUM(OCTET_LENGTH(feedback)) FROM step WHERE referral_id = delivery.referral_id), 0)
            FROM delivery WHERE id = ?
            """)
        .param(id)
        .query(Long.class)
        .optional()
        .orElse(0L);
  }

  /** Has the sweep queue a ready delivery again after that time. It does not count as a try. */
  public void putOff(String id, Duration time, Instant now) {
    sql.sql("UPDATE delivery SET due_at = :due, queued_at = NULL WHERE id = :id AND " + READY)
        .param("due", now.plus(time).toEpochMilli())
        .param("id", id)
        .param("now", now.toEpochMilli())
        .update();
  }

  /** False if the try is no longer this node's to record. */
  public boolean endTry(Delivery delivery, Node node) {
    database.lockReferral(delivery.lockName());
    return sql.sql("UPDATE delivery SET node = NULL WHERE id = ? AND node = ? AND tries = ?")
            .params(delivery.id(), node.id(), delivery.tries())
            .update()
        == 1;
  }

  /** The nodes that have begun a try and not recorded it. */
  public List<String> nodesAtWork() {
    return sql.sql("SELECT DISTINCT node FROM delivery WHERE node IS NOT NULL")
        .query((row, n) -> row.getString("node"))
        .list();
  }

  /** Makes due what a node had claimed. A wait for an MDN goes on. */
  public int releaseClaimsOf(String node, Instant now) {
    return sql.sql(
            """
            UPDATE delivery SET node = NULL, queued_at = NULL,
              due_at = CASE WHEN mdn IN ('AWAITED', 'PROCESSED') THEN due_at ELSE ? END
            WHERE node = ?
            """)
        .params(now.toEpochMilli(), node)
        .update();
  }

  /**
   * Has a partner's first {@code window} deliveries tried now, but for those being tried or
   * awaiting an MDN.
   */
  public void makeBacklogDue(String partner, int window, Instant now) {
    sql.sql(
            """
            UPDATE delivery SET queued_at = NULL, due_at = CASE WHEN due_at > :now THEN :now ELSE due_at END
            WHERE node IS NULL AND mdn NOT IN ('AWAITED', 'PROCESSED') AND id IN (
              SELECT id FROM delivery WHERE partner = :partner AND state IN ('PENDING', 'UNKNOWN')
              ORDER BY due_at LIMIT :window)
            """)
        .param("partner", partner)
        .param("window", window)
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
              "UPDATE delivery SET started_at = ? WHERE partner = ? AND started_at IS NOT NULL AND"
                  + " state IN ('PENDING', 'UNKNOWN')")
          .params(now.toEpochMilli(), partner)
          .update();
      forgetTickets(partner, now);
    }
  }

  /**
   * Lets the sweep queue a partner's deliveries again, without waiting for their tickets to expire.
   */
  public void forgetTickets(String partner, Instant now) {
    sql.sql(
            "UPDATE delivery SET queued_at = NULL WHERE partner = ? AND queued_at > ? AND state IN"
                + " ('PENDING', 'UNKNOWN')")
        .params(partner, now.minus(TICKET_LIFE).toEpochMilli())
        .update();
  }

  /**
   * The partners for which deliveries are open. It skips through the index, so a long backlog costs
   * nothing.
   */
  public List<String> partners() {
    return sql.sql(
            """
            WITH RECURSIVE found (name) AS (
              SELECT MIN(partner) FROM delivery WHERE state IN ('PENDING', 'UNKNOWN')
              UNION ALL
              SELECT (SELECT MIN(partner) FROM delivery WHERE state IN ('PENDING', 'UNKNOWN') AND partner > name)
              FROM found WHERE name IS NOT NULL)
            SELECT name FROM found WHERE name IS NOT NULL
            """)
        .query((row, n) -> row.getString("name"))
        .list();
  }

  public boolean isPaused(String partner) {
    return sql.sql("SELECT COUNT(*) FROM pause WHERE partner = ?")
            .param(partner)
            .query(Integer.class)
            .single()
        > 0;
  }

  public int holdAll(String partner, String reason, Instant now) {
    return sql.sql(
            "UPDATE delivery SET state = 'HELD', reason = ?, changed_at = ? WHERE partner = ? AND"
                + " state IN ('PENDING', 'UNKNOWN')")
        .params(reason, now.toEpochMilli(), partner)
        .update();
  }
}
