package io.referralgateway.store.security;

import io.referralgateway.store.Page;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.referral.ReferralIndex;
import java.sql.ResultSet;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import org.apache.commons.lang3.StringUtils;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Who read or changed which referral. An action is the gateway's own words, and never has a
 * patient's data.
 */
@Component
public final class AuditTrail {
  /**
   * {@code referralId} is empty where the action is about none, and the number also once that is
   * deleted.
   */
  public record Entry(Instant at, String actor, String action, String referralId, String number) {}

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

  /** An empty actor or referral stands for any. A referral is named by its id or its number. */
  public Page<Entry> find(String actor, String referral, TimeSpan span, String position, int size) {
    PagedQuery query =
        new PagedQuery(
            sql,
            "SELECT *, (SELECT placer_id FROM referral WHERE referral.id = referral_id) AS number"
                + " FROM audit");
    if (!referral.isEmpty()) {
      List<String> ids = new ArrayList<>(List.of(referral, referral.toLowerCase(Locale.ROOT)));
      ids.addAll(
          sql.sql(
                  "SELECT id FROM referral_term CROSS JOIN referral WHERE id = referral_id AND term"
                      + " = ? AND LOWER(placer_id) = LOWER(?) LIMIT 500")
              .params(ReferralIndex.words(referral).findFirst().orElse(""), referral)
              .query((row, n) -> row.getString("id"))
              .list());
      query.where(
          "referral_id IN (" + StringUtils.repeat("?", ", ", ids.size()) + ")", ids.toArray());
    }
    if (!actor.isEmpty()) {
      // A local account's name is in small letters, however it was typed.
      boolean known =
          sql.sql("SELECT 1 FROM audit WHERE actor = ? LIMIT 1")
              .param(actor)
              .query(ResultSet::next);
      query.where("actor = ?", known ? actor : actor.toLowerCase(Locale.ROOT));
    }
    return query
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
                    row.getString("referral_id"),
                    PagedQuery.text(row, "number")));
  }
}
