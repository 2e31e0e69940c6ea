package io.referralgateway.store.operations;

import com.google.common.collect.Lists;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Instant;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Deletes one patient's data, and keeps that it was done. */
@Component
public final class ErasureStore {
  public record Erased(Instant at, String actor, String reason) {}

  private final Database database;
  private final JdbcClient sql;
  private final Purge purge;

  ErasureStore(Database database, Purge purge) {
    this.database = database;
    this.sql = database.sql();
    this.purge = purge;
  }

  /**
   * Within a write that has locked the patient and her referrals. {@code messageIds} are those that
   * belong to no referral.
   */
  public void erase(
      List<String> patientIds, List<String> referralIds, List<String> messageIds, Erased erased) {
    String main = patientIds.get(0);
    sql.sql("INSERT INTO erasure VALUES (?, ?, ?, ?, ?)")
        .params(
            SortableIds.next(),
            main,
            erased.at().toEpochMilli(),
            erased.actor(),
            database.encryption().encrypt(erased.reason()))
        .update();
    for (String id : messageIds) {
      sql.sql("UPDATE disclosure SET patient_id = ? WHERE message_id = ? AND patient_id IS NULL")
          .params(main, id)
          .update();
      sql.sql("DELETE FROM message WHERE id = ? AND referral_id IS NULL").param(id).update();
    }
    sql.sql("UPDATE withdrawal SET reason = '' WHERE patient_id IN (:ids)")
        .param("ids", patientIds)
        .update();
    Lists.partition(referralIds, 500).forEach(some -> purge.deleteReferrals(some, false));
    purge.forgetUnused(patientIds);
    database.markForOverwriting();
  }

  public List<Erased> of(List<String> patientIds) {
    return sql.sql("SELECT * FROM erasure WHERE patient_id IN (:ids) ORDER BY at")
        .param("ids", patientIds)
        .query(
            (row, n) ->
                new Erased(
                    PagedQuery.time(row, "at"),
                    row.getString("actor"),
                    database.encryption().text(row, "reason")))
        .list();
  }
}
