package io.referralgateway.store.operations;

import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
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
          if (!ids.isEmpty()) {
            Stream.of(
                    "server_id",
                    "hosted_resource",
                    "delivery",
                    "message",
                    "referral_term",
                    "step",
                    "revision")
                .forEach(
                    table ->
                        sql.sql("DELETE FROM " + table + " WHERE referral_id IN (:ids)")
                            .param("ids", ids)
                            .update());
            sql.sql("DELETE FROM referral WHERE id IN (:ids)").param("ids", ids).update();
          }
          return ids.size();
        });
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
   * Messages, finished deliveries and uploaded files that belong to no referral. A mail that nobody
   * has read yet stays.
   */
  public int otherMessages(Instant before) {
    return delete(
            "message",
            "referral_id IS NULL AND received_at < ? AND NOT (outcome = 'REFUSED' AND cause ="
                + " 'UNSTRUCTURED')",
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
    return delete("audit", "at < ?", before);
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
      deleted = database.write(batch);
      total += deleted;
      if (deleted > 0) {
        database.releaseSpace();
      }
    } while (deleted == BATCH && !Thread.currentThread().isInterrupted());
    return total;
  }
}
