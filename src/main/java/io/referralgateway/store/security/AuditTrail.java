package io.referralgateway.store.security;

import io.referralgateway.store.Page;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Who read or changed which referral. An action is the gateway's own words, and never has a
 * patient's data.
 */
@Component
public final class AuditTrail {
  /** {@code referralId} is empty where the action is about none. */
  public record Entry(Instant at, String actor, String action, String referralId) {}

  /** A partner that polls would otherwise fill the trail. */
  private static final Duration SAME_READ = Duration.ofMinutes(10);

  private final Database database;
  private final JdbcClient sql;

  public AuditTrail(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /** A partner's system as an actor. No account's name has a space. */
  public static String partner(String id) {
    return "partner " + id;
  }

  /** Joins the caller's transaction, so that a change and its record stand or fall together. */
  public void changed(String actor, String action, String referralId) {
    database.run(
        () ->
            sql.sql("INSERT INTO audit (id, at, actor, action, referral_id) VALUES (?, ?, ?, ?, ?)")
                .params(SortableIds.next(), Instant.now().toEpochMilli(), actor, action, referralId)
                .update());
  }

  /** Called before anything is shown, so nothing is read that could not be recorded. */
  public void read(String actor, String action, Collection<String> referralIds) {
    List<String> fresh =
        referralIds.stream()
            .distinct()
            .filter(
                id ->
                    sql.sql(
                                "SELECT COUNT(*) FROM audit WHERE referral_id = ? AND at > ? AND"
                                    + " actor = ? AND action = ?")
                            .params(
                                id, Instant.now().minus(SAME_READ).toEpochMilli(), actor, action)
                            .query(Integer.class)
                            .single()
                        == 0)
            .toList();
    if (!fresh.isEmpty()) {
      database.run(() -> fresh.forEach(id -> changed(actor, action, id)));
    }
  }

  /** An empty actor or referral stands for any. */
  public Page<Entry> find(
      String actor, String referralId, TimeSpan span, String position, int size) {
    return new PagedQuery(sql, "SELECT * FROM audit")
        .ifGiven(actor, "actor = ?")
        .ifGiven(referralId, "referral_id = ?")
        .during("at", span)
        .page(
            PagedQuery.Order.byTime("at"),
            position,
            size,
            (row, n) ->
                new Entry(
                    PagedQuery.time(row, "at"),
                    row.getString("actor"),
                    row.getString("action"),
                    row.getString("referral_id")));
  }
}
