package io.referralgateway.store.delivery;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import java.sql.ResultSet;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Which deliveries may be tried now. The order of a referral's events is kept here and not by the
 * broker, so a lost, repeated or late wake-up changes no outcome.
 */
@Component
public final class DeliveryQueue {
  /** A partner's Retry-After counts for no more than this. */
  public static final Duration LONGEST_RETRY_AFTER = Duration.ofHours(1);

  private static final String OPEN = "state IN ('PENDING', 'UNKNOWN')";

  /**
   * To a partner that is neither paused nor has asked for a wait, and with no earlier delivery of
   * its referral to that party still open or held. A status that has bounced is passed, since the
   * next one says all that it did. The search goes backwards, so in a referral's long backlog it
   * ends at once.
   */
  private static final String UNBLOCKED =
      """
      partner NOT IN (SELECT partner FROM pause) AND NOT EXISTS (
        SELECT 1 FROM retry_after asked
        WHERE asked.partner = delivery.partner AND asked.ends_at > :now AND asked.lane =
          CASE WHEN delivery.kind IN ('WEBHOOK', 'EMAIL') THEN delivery.kind ELSE 'CONTENT' END) AND (
        SELECT earlier.step FROM delivery earlier
        WHERE earlier.referral_id = delivery.referral_id AND earlier.step <= delivery.step AND earlier.party = delivery.party
          AND (earlier.kind = delivery.kind OR (earlier.kind IN ('CONTENT', 'REPLY') AND delivery.kind IN ('CONTENT', 'REPLY')))
          AND (earlier.step < delivery.step OR (earlier.kind = 'CONTENT' AND delivery.kind = 'REPLY'))
          AND earlier.state IN ('PENDING', 'UNKNOWN', 'HELD')
          AND NOT (earlier.party = 'REFERRER' AND earlier.state = 'HELD' AND earlier.mdn = 'FAILED')
        ORDER BY earlier.step DESC LIMIT 1) IS NULL
      """;

  private static final String DUE = OPEN + " AND due_at <= :now AND node IS NULL";
  private static final String READY = DUE + " AND " + UNBLOCKED;

  /** It skips through the index, so neither a long backlog nor an idle partner costs anything. */
  private static final String WITH_OPEN_PARTNERS =
      """
      WITH RECURSIVE found (name) AS (
        SELECT MIN(partner) FROM delivery WHERE %1$s
        UNION ALL
        SELECT (SELECT MIN(partner) FROM delivery WHERE %1$s AND partner > name)
        FROM found WHERE name IS NOT NULL)
      """
          .formatted(OPEN);

  private static final String DUE_LANES =
      WITH_OPEN_PARTNERS
          + Arrays.stream(DeliveryLane.Kind.values())
              .map(
                  kind ->
                      "SELECT name, '%1$s' AS lane FROM found WHERE name NOT IN (SELECT partner FROM pause) AND name NOT IN (SELECT partner FROM retry_after WHERE lane = '%1$s' AND ends_at > :now) AND (SELECT due_at FROM delivery WHERE partner = name AND %2$s AND %3$s ORDER BY due_at LIMIT 1) IS NOT NULL"
                          .formatted(kind, kind.condition(), DUE))
              .collect(joining(" UNION ALL "));

  private final Database database;
  private final JdbcClient sql;

  public DeliveryQueue(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /** The lanes in which something is due, though it may have to wait for something else. */
  public List<DeliveryLane> dueLanes(Instant now) {
    return sql.sql(DUE_LANES)
        .param("now", now.toEpochMilli())
        .query(
            (row, n) ->
                new DeliveryLane(
                    row.getString("name"), DeliveryLane.Kind.valueOf(row.getString("lane"))))
        .list();
  }

  /** The ids of a lane's first deliveries that can be claimed. */
  public List<String> ready(DeliveryLane lane, int most, Instant now) {
    return sql.sql(
            "SELECT id FROM delivery WHERE partner = :partner AND "
                + lane.kind().condition()
                + " AND "
                + READY
                + " ORDER BY due_at LIMIT :most")
        .param("partner", lane.partner())
        .param("now", now.toEpochMilli())
        .param("most", most)
        .query((row, n) -> row.getString("id"))
        .list();
  }

  /**
   * Takes a delivery for one try, if it is ready. Until the try is recorded its outcome is unknown,
   * and if its node ends first, the delivery is due again.
   */
  public boolean claim(String id, Node node, Instant now) {
    return sql.sql(
                "UPDATE delivery SET state = 'UNKNOWN', tries = tries + 1, started_at ="
                    + " COALESCE(started_at, :now), changed_at = :now, node = :node WHERE id = :id"
                    + " AND "
                    + READY)
            .param("id", id)
            .param("node", node.id())
            .param("now", now.toEpochMilli())
            .update()
        == 1;
  }

  /**
   * How many steps the referral of a claimed delivery now has. Empty once a pause, an operator or a
   * partner's late answer has come in the way of the try.
   */
  public Optional<Integer> stepsIfFree(Delivery claimed, Node node) {
    return sql.sql(
            "SELECT (SELECT COALESCE(MAX(number), 0) FROM step WHERE referral_id ="
                + " delivery.referral_id) FROM delivery WHERE id = :id AND node = :node AND state ="
                + " 'UNKNOWN' AND "
                + UNBLOCKED)
        .params(Map.of("id", claimed.id(), "node", node.id(), "now", System.currentTimeMillis()))
        .query(Integer.class)
        .optional();
  }

  /** For a try that has sent nothing. It does not count, and the delivery keeps its place. */
  public void uncount(Delivery before, Duration wait) {
    sql.sql(
            "UPDATE delivery SET state = ?, tries = ?, started_at = ?, changed_at = ?, due_at ="
                + " CASE WHEN ? > 0 THEN ? ELSE due_at END WHERE id = ? AND state = 'UNKNOWN'")
        .params(
            Arrays.asList(
                before.status().name(),
                before.tries(),
                before.startedAt() == null ? null : before.startedAt().toEpochMilli(),
                before.changedAt().toEpochMilli(),
                wait.toMillis(),
                Instant.now().plus(wait).toEpochMilli(),
                before.id()))
        .update();
  }

  /** The size of what a try reads of the referral, as it is stored. */
  public long bytesToLoad(String id) {
    return sql.sql(
            """
            SELECT COALESCE((SELECT MAX(COALESCE(OCTET_LENGTH(packed_content), OCTET_LENGTH(content))
              + COALESCE(OCTET_LENGTH(packed_referrer_view), OCTET_LENGTH(referrer_view))) FROM revision WHERE referral_id = delivery.referral_id), 0)
              + COALESCE((SELECT SUM(COALESCE(OCTET_LENGTH(packed_feedback), OCTET_LENGTH(feedback))) FROM step WHERE referral_id = delivery.referral_id), 0)
            FROM delivery WHERE id = ?
            """)
        .param(id)
        .query(Long.class)
        .optional()
        .orElse(0L);
  }

  /** False if the try is no longer this node's to record. */
  public boolean endTry(Delivery delivery, Node node) {
    database.lockReferral(delivery.lockName());
    return releaseClaim(delivery.id(), node);
  }

  @CanIgnoreReturnValue
  public boolean releaseClaim(String id, Node node) {
    return sql.sql("UPDATE delivery SET node = NULL WHERE id = ? AND node = ?")
            .params(id, node.id())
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
            UPDATE delivery SET node = NULL,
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
            UPDATE delivery SET due_at = :now
            WHERE due_at > :now AND node IS NULL AND mdn NOT IN ('AWAITED', 'PROCESSED') AND id IN (
              SELECT id FROM delivery WHERE partner = :partner AND state IN ('PENDING', 'UNKNOWN')
              ORDER BY due_at LIMIT :window)
            """)
        .param("partner", partner)
        .param("window", window)
        .param("now", now.toEpochMilli())
        .update();
  }

  /** Nothing in the lane is tried before then. Of two such waits the longer holds. */
  public void retryAfter(DeliveryLane lane, Instant end) {
    sql.sql(
            "INSERT INTO retry_after (partner, lane, ends_at) VALUES (?, ?, ?) ON CONFLICT"
                + " (partner, lane) DO UPDATE SET ends_at = excluded.ends_at WHERE"
                + " retry_after.ends_at < excluded.ends_at")
        .params(lane.partner(), lane.kind().name(), end.toEpochMilli())
        .update();
  }

  /** What is left of the wait that the partner has asked for, if anything. */
  public Optional<Duration> waitLeft(DeliveryLane lane, Instant now) {
    return sql.sql("SELECT ends_at FROM retry_after WHERE partner = ? AND lane = ? AND ends_at > ?")
        .params(lane.partner(), lane.kind().name(), now.toEpochMilli())
        .query(Long.class)
        .optional()
        .map(end -> Duration.between(now, Instant.ofEpochMilli(end)));
  }

  public void endWaits(String partner) {
    sql.sql("DELETE FROM retry_after WHERE partner = ?").param(partner).update();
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
    }
  }

  /**
   * After the clock has been set back, moves each delivery that was last touched in what is now the
   * future, so that it waits no longer than it was meant to.
   */
  public void bringBackToNow(Instant now) {
    sql.sql(
            "UPDATE delivery SET due_at = due_at - changed_at + :now, changed_at = :now WHERE "
                + OPEN
                + " AND changed_at > :now")
        .param("now", now.toEpochMilli())
        .update();
    sql.sql("DELETE FROM retry_after WHERE ends_at > ?")
        .param(now.plus(LONGEST_RETRY_AFTER).toEpochMilli())
        .update();
  }

  /**
   * Whether a delivery to the partner has been ready since then, or in a try that does not end, and
   * no other try has begun or ended.
   */
  public boolean isStalled(String partner, Instant since) {
    return sql.sql(
            """
            SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM delivery WHERE partner = :partner AND state = 'DELIVERED' AND changed_at > :now)
              AND NOT EXISTS (SELECT 1 FROM delivery_try WHERE failed_for = :partner AND at > :now)
              AND NOT EXISTS (SELECT 1 FROM delivery WHERE partner = :partner AND %1$s AND tries > 0 AND changed_at > :now)
              AND EXISTS (SELECT 1 FROM delivery WHERE partner = :partner AND %1$s AND due_at <= :now AND %2$s)
            """
                .formatted(OPEN, UNBLOCKED))
        .param("partner", partner)
        .param("now", since.toEpochMilli())
        .query(ResultSet::next);
  }

  /** The partners for which deliveries are open. */
  public List<String> partners() {
    return sql.sql(WITH_OPEN_PARTNERS + "SELECT name FROM found WHERE name IS NOT NULL")
        .query((row, n) -> row.getString("name"))
        .list();
  }

  public int holdAll(String partner, String reason, Instant now) {
    return sql.sql(
            "UPDATE delivery SET state = 'HELD', reason = ?, changed_at = ? WHERE partner = ? AND"
                + " state IN ('PENDING', 'UNKNOWN')")
        .params(reason, now.toEpochMilli(), partner)
        .update();
  }

  public boolean isPaused(String partner) {
    return sql.sql("SELECT 1 FROM pause WHERE partner = ?").param(partner).query(ResultSet::next);
  }
}
