package io.referralgateway.store.delivery;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Party;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.security.SecureRandom;
import java.sql.ResultSet;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.RandomStringUtils;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The notices to patients, with their links, and those who want none. */
@Component
public final class PatientNoticeStore {

  /** What a notice is for. */
  public enum Kind {
    /** The referral is accepted, or has an appointment. */
    NEWS,
    /** It asks whether a referral that has ended has helped. */
    QUESTION
  }

  /** {@code tries} counts the wrong birth dates. */
  public record Notice(
      String id, String referralId, Kind kind, String token, Instant expiresAt, int tries) {}

  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int TOKEN_LETTERS = 20;

  private final Database database;
  private final JdbcClient sql;
  private final DeliveryStore deliveries;

  PatientNoticeStore(Database database, DeliveryStore deliveries) {
    this.database = database;
    this.sql = database.sql();
    this.deliveries = deliveries;
  }

  /** One that has yet to go stands for any further one of its kind. */
  public void plan(String referralId, Kind kind, Instant due) {
    boolean waits =
        sql.sql(
                "SELECT 1 FROM patient_notice WHERE referral_id = ? AND kind = ? AND (due_at IS NOT"
                    + " NULL OR EXISTS (SELECT 1 FROM delivery WHERE delivery.id = delivery_id AND"
                    + " state = 'PENDING'))")
            .params(referralId, kind.name())
            .query(ResultSet::next);
    if (!waits) {
      String token = RandomStringUtils.random(TOKEN_LETTERS, 0, 0, true, true, null, RANDOM);
      sql.sql("INSERT INTO patient_notice VALUES (?, ?, ?, ?, NULL, ?, ?, 0, 0)")
          .params(
              SortableIds.next(),
              referralId,
              kind.name(),
              due.toEpochMilli(),
              database.encryption().encrypt(token),
              Digest.of(token))
          .update();
    }
  }

  public List<Notice> due(Instant now, int most) {
    return list("due_at <= ? ORDER BY due_at LIMIT ?", now.toEpochMilli(), most);
  }

  public void postpone(Notice notice, Instant due) {
    sql.sql("UPDATE patient_notice SET due_at = ? WHERE id = ? AND due_at IS NOT NULL")
        .params(due.toEpochMilli(), notice.id())
        .update();
  }

  public void drop(Notice notice) {
    sql.sql("DELETE FROM patient_notice WHERE id = ? AND due_at IS NOT NULL")
        .param(notice.id())
        .update();
  }

  /** Gives it its delivery, unless another node has. */
  public void release(Notice notice, int step, String standIn, Instant now) {
    database.lockReferral(notice.referralId());
    if (!list("id = ? AND due_at IS NOT NULL", notice.id()).isEmpty()) {
      sql.sql("UPDATE patient_notice SET due_at = NULL, delivery_id = ? WHERE id = ?")
          .params(
              deliveries.add(
                  notice.referralId(), step, Party.REFERRER, Delivery.Kind.PATIENT, standIn, now),
              notice.id())
          .update();
    }
  }

  public Notice of(Delivery delivery) {
    return list("referral_id = ? AND delivery_id = ?", delivery.referralId(), delivery.id()).get(0);
  }

  public void openUntil(Notice notice, Instant end) {
    sql.sql("UPDATE patient_notice SET expires_at = ? WHERE id = ?")
        .params(end.toEpochMilli(), notice.id())
        .update();
  }

  /** Empty unless it has been sent. */
  public Optional<Notice> byToken(String token) {
    return list("token_hash = ? AND expires_at > 0", Digest.of(token)).stream().findFirst();
  }

  /** False once the tries are used up. A right one is not counted. */
  public boolean takeTry(Notice notice, boolean right, int most) {
    return database.write(
        () ->
            sql.sql("UPDATE patient_notice SET tries = tries + ? WHERE id = ? AND tries < ?")
                    .params(right ? 0 : 1, notice.id(), most)
                    .update()
                == 1);
  }

  /** Each key is an address or a patient's id. */
  public void optOut(Collection<String> keys) {
    keys.forEach(
        key ->
            sql.sql("INSERT INTO opt_out VALUES (?) ON CONFLICT DO NOTHING")
                .param(database.digests().of(Digest.of(key)))
                .update());
  }

  public boolean hasOptedOut(Collection<String> keys) {
    return !keys.isEmpty()
        && sql.sql("SELECT 1 FROM opt_out WHERE digest IN (:digests)")
            .param(
                "digests",
                keys.stream()
                    .flatMap(key -> database.digests().eitherOf(Digest.of(key)).stream())
                    .toList())
            .query(ResultSet::next);
  }

  private List<Notice> list(String condition, Object... values) {
    return sql.sql("SELECT * FROM patient_notice WHERE " + condition)
        .params(values)
        .query(
            (row, n) ->
                new Notice(
                    row.getString("id"),
                    row.getString("referral_id"),
                    Kind.valueOf(row.getString("kind")),
                    database.encryption().text(row, "token"),
                    PagedQuery.time(row, "expires_at"),
                    row.getInt("tries")))
        .list();
  }
}
