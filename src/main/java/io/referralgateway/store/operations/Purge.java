package io.referralgateway.store.operations;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Streams;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.referral.PatientStore;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Deletes what is old, a little in each transaction, so that the intake never waits long. Each
 * method gives how much it deleted.
 */
@Component
public final class Purge {
  private static final int BATCH = 100;

  private final Database database;
  private final JdbcClient sql;

  public Purge(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /**
   * Referrals that ended before that time, with all that belongs to them, unless a delivery is
   * open, held or more recent.
   */
  public int closedReferrals(Instant before) {

    return repeat(
        () -> {
          List<String> found = closedBefore(before);
          boolean stale = false;
          for (String id : found) {
            stale |= database.lockReferral(id);
          }
          // A message may have come for one of them before it was locked.
          List<String> ids =
              stale ? closedBefore(before).stream().filter(found::contains).toList() : found;
          deleteReferrals(ids, true);
          return ids.size();
        });
  }

  /**
   * Within a write that has locked them. The reports keep their counts, and the disclosures and the
   * audit trail their patient.
   */
  void deleteReferrals(List<String> ids, boolean keepsPlace) {
    if (ids.isEmpty()) {
      return;
    }
    List<String> patients =
        sql.sql(
                "SELECT DISTINCT patient_id FROM referral WHERE id IN (:ids) AND patient_id IS NOT"
                    + " NULL")
            .param("ids", ids)
            .query((row, n) -> row.getString(1))
            .list();
    ids.forEach(
        id ->
            sql.sql(
                    "INSERT INTO deleted_referral SELECT ?, referrer, recipient, service, state,"
                        + " outcome, created_at, accepted_at, closed_at, shown_step, needs, "
                        + (keepsPlace ? "postal_code" : "''")
                        + ", results, family, family_at, first_step FROM referral WHERE id = ?")
                .params(UUID.randomUUID().toString(), id)
                .update());
    Streams.concat(
            Stream.of(
                "UPDATE audit SET patient_id = (SELECT patient_id FROM referral WHERE referral.id ="
                    + " referral_id) WHERE referral_id IN (:ids)",
                "UPDATE disclosure SET delivery_id = NULL WHERE referral_id IN (:ids) AND EXISTS"
                    + " (SELECT 1 FROM delivery WHERE delivery.id = delivery_id AND state ="
                    + " 'DELIVERED')"),
            Stream.of(
                    "server_id",
                    "hosted_resource",
                    "delivery",
                    "message",
                    "referral_term",
                    "step",
                    "revision")
                .map(table -> "DELETE FROM " + table + " WHERE referral_id IN (:ids)"),
            Stream.of("DELETE FROM referral WHERE id IN (:ids)"))
        .forEach(statement -> sql.sql(statement).param("ids", ids).update());
    forgetUnused(patients);
  }

  /**
   * A patient loses her name with her last referral or screening, and goes once nothing else is
   * about her.
   */
  void forgetUnused(List<String> patientIds) {
    if (patientIds.isEmpty()) {
      return;
    }
    patientIds.forEach(new PatientStore(database)::idsLinkedWith); // Reading locks them.
    sql.sql(
            "UPDATE patient SET identity = '' WHERE id IN (:ids) AND "
                + without("referral")
                + " AND "
                + without("screening"))
        .param("ids", patientIds)
        .update();
    sql.sql(
            "DELETE FROM patient WHERE id IN (:ids) AND NOT EXISTS (SELECT 1 FROM patient other"
                + " WHERE other.linked_to = patient.id) AND "
                + Stream.of("referral", "screening", "withdrawal", "disclosure", "erasure")
                    .map(Purge::without)
                    .collect(joining(" AND ")))
        .param("ids", patientIds)
        .update();
  }

  private static String without(String table) {
    return "NOT EXISTS (SELECT 1 FROM " + table + " WHERE patient_id = patient.id)";
  }

  private List<String> closedBefore(Instant before) {
    return sql.sql(
            "SELECT id FROM referral WHERE state IN "
                + PagedQuery.names(Arrays.stream(State.values()).filter(LifeCycle::isFinal))
                + """
                 AND created_at < :before AND changed_at < :before AND NOT EXISTS (
                  SELECT 1 FROM delivery WHERE referral_id = referral.id
                    AND (state IN ('PENDING', 'UNKNOWN', 'HELD') OR changed_at >= :before))
                LIMIT :batch
                """)
        .param("before", before.toEpochMilli())
        .param("batch", BATCH)
        .query((row, n) -> row.getString("id"))
        .list();
  }

  /**
   * Messages, finished deliveries and uploaded files that belong to no referral. A mail or a
   * screening that waits for a person stays.
   */
  public int otherMessages(Instant before) {
    return aboutPatients("message", "SELECT id FROM screening WHERE closed_at < ?", before)
        + delete(
            "message",
            "referral_id IS NULL AND received_at < ? AND NOT (outcome = 'REFUSED' AND cause ="
                + " 'UNSTRUCTURED') AND id NOT IN (SELECT id FROM screening)",
            before)
        + delete(
            "hosted_resource", "type = 'Binary' AND referral_id IS NULL AND created_at < ?", before)
        + delete(
            "delivery",
            "referral_id IS NULL AND changed_at < ? AND state NOT IN ('PENDING', 'UNKNOWN',"
                + " 'HELD')",
            before);
  }

  public int auditEntries(Instant before) {
    return delete("audit", "at < ?", before) + aboutPatients("erasure", before);
  }

  public int disclosures(Instant before) {
    return aboutPatients("disclosure", before);
  }

  private int aboutPatients(String table, Instant before) {
    return aboutPatients(table, "SELECT id FROM " + table + " WHERE at < ?", before);
  }

  private int aboutPatients(String table, String old, Instant before) {
    return repeat(
        () -> {
          List<String> patients =
              sql.sql(
                      "DELETE FROM %s WHERE id IN (%s LIMIT ?) RETURNING patient_id"
                          .formatted(table, old))
                  .params(before.toEpochMilli(), BATCH)
                  .query((row, n) -> PagedQuery.text(row, "patient_id"))
                  .list();
          forgetUnused(patients.stream().distinct().toList());
          return patients.size();
        });
  }

  private int delete(String table, String condition, Instant before) {
    return repeat(
        () ->
            sql.sql(
                    "DELETE FROM %1$s WHERE id IN (SELECT id FROM %1$s WHERE %2$s LIMIT ?)"
                        .formatted(table, condition))
                .params(before.toEpochMilli(), BATCH)
                .update());
  }

  private int repeat(Supplier<Integer> batch) {
    int total = 0;
    int deleted;
    do {
      deleted =
          database.write(
              () -> {
                int count = batch.get();
                if (count > 0) {
                  database.markForOverwriting();
                }
                return count;
              });
      total += deleted;
      if (deleted > 0) {
        database.releaseSpace();
      }
    } while (deleted == BATCH && !Thread.currentThread().isInterrupted());
    return total;
  }
}
