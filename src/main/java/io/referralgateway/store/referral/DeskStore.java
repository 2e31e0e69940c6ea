package io.referralgateway.store.referral;

import io.referralgateway.referral.Party;
import io.referralgateway.store.database.Database;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * What staff keep for themselves, and the other side is not told: what they have seen, and who
 * works on what.
 */
@Component
public final class DeskStore {
  /** {@code owner} is empty if nobody has taken the referral. */
  public record Marks(int seen, String owner) {}

  private final Database database;
  private final JdbcClient sql;

  public DeskStore(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  public Marks marks(Party party, String id) {
    return sql.sql(
            "SELECT %1$s_seen, %1$s_owner FROM referral WHERE id = ?".formatted(party.words()))
        .param(id)
        .query((row, n) -> new Marks(row.getInt(1), row.getString(2)))
        .single();
  }

  public void markSeen(Party party, String id, int step) {
    database.run(
        () ->
            sql.sql(
                    "UPDATE referral SET %1$s_seen = :step WHERE id = :id AND %1$s_seen < :step"
                        .formatted(party.words()))
                .param("id", id)
                .param("step", step)
                .update());
  }

  /** False if the owner is no longer the one that is expected. */
  public boolean changeOwner(Party party, String id, String expected, String owner) {
    return database.write(
        () ->
            sql.sql(
                        "UPDATE referral SET %1$s_owner = :owner WHERE id = :id AND %1$s_owner IN (:expected, :owner)"
                            .formatted(party.words()))
                    .param("id", id)
                    .param("expected", expected)
                    .param("owner", owner)
                    .update()
                == 1);
  }
}
