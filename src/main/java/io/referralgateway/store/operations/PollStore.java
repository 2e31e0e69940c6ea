package io.referralgateway.store.operations;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.Strings;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** How far each partner's own server has been searched, and which polls are failing. */
@Component
public final class PollStore {
  /** Stands where a partner's id would for the HISP's mailbox. No such id has a dot. */
  public static final String MAILBOX = "hisp.mailbox";

  /** With the partner's id, it is a failing poll's id among the held items. */
  public static final String ITEM = "poll.";

  private static final String STATUS_FILE = ".status-file";

  private final JdbcClient sql;

  /** A poll that has failed each time since then. The reason is safe to log. */
  public record Failure(String partner, Instant since, int tries, String reason) {}

  public PollStore(Database database) {
    this.sql = database.sql();
  }

  /**
   * Stands where a partner's id would for the writing of its status file, which is tried and fails
   * as a poll does.
   */
  public static String statusFileOf(String partner) {
    return partner + STATUS_FILE;
  }

  public static Optional<String> ownerOfStatusFile(String source) {
    return Optional.of(source)
        .filter(id -> id.endsWith(STATUS_FILE))
        .map(id -> Strings.CS.removeEnd(id, STATUS_FILE));
  }

  public Optional<Instant> seenUntil(String partner) {
    return sql.sql("SELECT seen_until FROM poll WHERE partner = ?")
        .param(partner)
        .query(Long.class)
        .optional()
        .map(Instant::ofEpochMilli);
  }

  /**
   * When the partner first sent or got a referral; empty if never, so that there is nothing to look
   * for.
   */
  public Optional<Instant> firstReferral(String partner) {
    return Stream.of("recipient", "referrer")
        .flatMap(
            role ->
                sql
                    .sql(
                        "SELECT created_at FROM referral WHERE "
                            + role
                            + " = ? ORDER BY created_at LIMIT 1")
                    .param(partner)
                    .query(Long.class)
                    .optional()
                    .stream())
        .min(Comparator.naturalOrder())
        .map(Instant::ofEpochMilli);
  }

  /**
   * The ids, on the partner's server, of the Tasks of its referrals that are open or were closed
   * since then.
   */
  public List<String> tasksOf(String partner, Instant closedSince) {
    return sql.sql(
"""
SELECT COALESCE(SUBSTR(given.theirs, 6), task.id) AS task_id FROM hosted_resource task
JOIN referral ON referral.id = task.referral_id
LEFT JOIN server_id given ON given.partner = task.partner AND given.ours = 'Task/' || task.id
WHERE task.partner = ? AND task.type = 'Task' AND (referral.closed_at IS NULL OR referral.closed_at > ?)
ORDER BY task.created_at, task.id
""")
        .params(partner, closedSince.toEpochMilli())
        .query((row, n) -> row.getString("task_id"))
        .list();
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

  public Set<String> requested() {
    return Set.copyOf(
        sql.sql("SELECT partner FROM poll_request")
            .query((row, n) -> row.getString("partner"))
            .list());
  }

  public void clearRequest(String partner) {
    sql.sql("DELETE FROM poll_request WHERE partner = ?").param(partner).update();
  }

  public void failed(String partner, String reason, Instant now) {
    sql.sql(
            "INSERT INTO poll_failure (partner, since, tries, reason) VALUES (?, ?, 1, ?) ON"
                + " CONFLICT (partner) DO UPDATE SET tries = poll_failure.tries + 1, reason ="
                + " excluded.reason")
        .params(partner, now.toEpochMilli(), reason)
        .update();
  }

  public void clearFailure(String partner) {
    sql.sql("DELETE FROM poll_failure WHERE partner = ?").param(partner).update();
  }

  public List<Failure> failures() {
    return sql.sql("SELECT * FROM poll_failure ORDER BY since")
        .query(
            (row, n) ->
                new Failure(
                    row.getString("partner"),
                    PagedQuery.time(row, "since"),
                    row.getInt("tries"),
                    row.getString("reason")))
        .list();
  }

  public Optional<Failure> failure(String partner) {
    return failures().stream().filter(failure -> failure.partner().equals(partner)).findFirst();
  }
}
