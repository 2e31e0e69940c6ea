package io.referralgateway.store.referral;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.TaskVersion;
import io.referralgateway.store.database.Database;
import java.time.Instant;
import java.util.Arrays;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The newest version of its own Task that each party of a referral has sent. */
@Component
public final class TaskVersionStore {
  private final JdbcClient sql;

  TaskVersionStore(Database database) {
    this.sql = database.sql();
  }

  public TaskVersion newest(String referralId, Party party) {
    return sql.sql(
            "SELECT %1$s_version, %1$s_at FROM referral WHERE id = ?".formatted(columns(party)))
        .param(referralId)
        .query(
            (row, n) ->
                new TaskVersion(
                    row.getObject(1) == null ? null : row.getLong(1),
                    row.getObject(2) == null ? null : Instant.ofEpochMilli(row.getLong(2))))
        .single();
  }

  public void save(String referralId, Party party, TaskVersion version) {
    sql.sql(
            "UPDATE referral SET %1$s_version = ?, %1$s_at = ? WHERE id = ?"
                .formatted(columns(party)))
        .params(
            Arrays.asList(
                version.number(),
                version.at() == null ? null : version.at().toEpochMilli(),
                referralId))
        .update();
  }

  /** For a version that the gateway has made itself. A later one that has been taken stays. */
  public void saveIfNewer(String referralId, Party party, long number) {
    sql.sql(
            "UPDATE referral SET %1$s_version = :number WHERE id = :id AND COALESCE(%1$s_version, 0) < :number"
                .formatted(columns(party)))
        .param("id", referralId)
        .param("number", number)
        .update();
  }

  private static String columns(Party party) {
    return party == Party.REFERRER ? "referrer_task" : "recipient_task";
  }
}
