package io.referralgateway.store.security;

import io.referralgateway.store.Page;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.referral.ReferralIndex;
import java.sql.ResultSet;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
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
  public record Entry(
      Instant at,
      String actor,
      String action,
      String referralId,
      String number,
      String patientId) {}

  /** A partner that polls would otherwise fill the trail. */
  public static final Duration SAME_READ = Duration.ofMinutes(10);

  private final Database database;
  private final JdbcClient sql;
  private final Encryption encryption;

  public AuditTrail(Database database) {
    this.database = database;
    this.sql = database.sql();
    this.encryption = database.encryption();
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

  /** The same for what is about a patient, and no one referral. */
  public void aboutPatient(String actor, String action, String patientId) {
    database.run(
        () ->
            sql.sql(
                    "INSERT INTO audit (id, at, actor, action, referral_id, patient_id) VALUES (?,"
                        + " ?, ?, ?, '', ?)")
                .params(SortableIds.next(), Instant.now().toEpochMilli(), actor, action, patientId)
                .update());
  }

  /** Called before anything is shown, so nothing is read that could not be recorded. */
  public void read(String actor, String action, Collection<String> referralIds) {
    List<String> fresh = notReadLately(actor, action, referralIds);
    if (!fresh.isEmpty()) {
      database.run(() -> fresh.forEach(id -> changed(actor, action, id)));
    }
  }

  public List<String> notReadLately(String actor, String action, Collection<String> referralIds) {
    return referralIds.stream()
        .distinct()
        .filter(
            id ->
                !sql.sql(
                        "SELECT 1 FROM audit WHERE referral_id = ? AND at > ? AND actor = ? AND"
                            + " action = ?")
                    .params(id, Instant.now().minus(SAME_READ).toEpochMilli(), actor, action)
                    .query(ResultSet::next))
        .toList();
  }

  /**
   * An empty actor, referral or patient stands for any. A referral is named by its id or its
   * number, and a patient by her id.
   */
  public Page<Entry> find(
      String actor, String referral, String patient, TimeSpan span, String position, int size) {
    PagedQuery query =
        new PagedQuery(
            sql,
            "SELECT *, (SELECT COALESCE(encrypted_placer_id, placer_id) FROM referral WHERE"
                + " referral.id = referral_id) AS number FROM audit");
    if (!referral.isEmpty()) {
      List<String> ids = new ArrayList<>(List.of(referral, referral.toLowerCase(Locale.ROOT)));
      ReferralIndex.TermCondition word =
          new ReferralIndex(database).is(ReferralIndex.words(referral).findFirst().orElse(""));
      sql.sql(
              "SELECT id, placer_id, encrypted_placer_id FROM referral_term CROSS JOIN referral"
                  + " WHERE id = referral_id AND "
                  + word.sql()
                  + " LIMIT 5000")
          .params(word.values())
          .query(
              row -> {
                if (encryption.searchedText(row, "placer_id").equalsIgnoreCase(referral)) {
                  ids.add(row.getString("id"));
                }
              });
      query.where(
          "referral_id IN (" + StringUtils.repeat("?", ", ", ids.size()) + ")", ids.toArray());
    }
    if (!patient.isEmpty()) {
      List<String> ids =
          Stream.concat(
                  Stream.of(patient), new PatientStore(database).idsLinkedWith(patient).stream())
              .toList();
      query.where(
          "id IN (SELECT id FROM audit WHERE patient_id IN %1$s UNION ALL SELECT audit.id FROM referral CROSS JOIN audit WHERE referral.patient_id IN %1$s AND referral_id = referral.id)"
              .formatted("(" + StringUtils.repeat("?", ", ", ids.size()) + ")"),
          Stream.concat(ids.stream(), ids.stream()).toArray());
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
                    encryption.textOrAsStored(row, "number"),
                    PagedQuery.text(row, "patient_id")));
  }
}
