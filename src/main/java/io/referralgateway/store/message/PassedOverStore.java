package io.referralgateway.store.message;

import com.google.common.collect.Comparators;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.store.database.Database;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** How much of each feed was passed over, by type and code. It has nothing of any patient. */
@Component
public final class PassedOverStore {
  /** More than a hospital's catalogue has. Further codes are counted together. */
  private static final int MOST_CODES = 20_000;

  /** {@code words} are the code's own, as its sender last gave them. */
  public record Count(
      String partner, String type, String code, String words, long count, Instant last) {
    public Count plus(Count other) {
      return new Count(
          partner, type, code, other.words, count + other.count, Comparators.max(last, other.last));
    }

    public Count amongTheRest() {
      return new Count(partner, "other", "", "Further types and codes", count, last);
    }
  }

  private final Database database;
  private final JdbcClient sql;

  PassedOverStore(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /** Runs within the caller's transaction. */
  public void add(List<Count> counts) {
    database.lock("passed-over", "");
    Map<String, Integer> codes = new HashMap<>();
    for (Count count : counts) {
      if (!increase(count)) {
        int known =
            codes.computeIfAbsent(
                count.partner(),
                partner ->
                    sql.sql("SELECT COUNT(*) FROM passed_over WHERE partner = ?")
                        .param(partner)
                        .query(Integer.class)
                        .single());
        codes.put(count.partner(), known + 1);
        Count counted = known < MOST_CODES ? count : count.amongTheRest();
        sql.sql(
                "INSERT INTO passed_over (partner, type, code, words, messages, last_at) VALUES (?,"
                    + " ?, ?, '', 0, 0) ON CONFLICT DO NOTHING")
            .params(counted.partner(), counted.type(), counted.code())
            .update();
        increase(counted);
      }
    }
  }

  @CanIgnoreReturnValue
  private boolean increase(Count count) {
    return sql.sql(
                "UPDATE passed_over SET messages = messages + ?, words = ?, last_at = ? WHERE"
                    + " partner = ? AND type = ? AND code = ?")
            .params(
                count.count(),
                count.words(),
                count.last().toEpochMilli(),
                count.partner(),
                count.type(),
                count.code())
            .update()
        == 1;
  }

  /** The most frequent first. */
  public List<Count> of(String partner) {
    return sql.sql("SELECT * FROM passed_over WHERE partner = ? ORDER BY messages DESC, type, code")
        .param(partner)
        .query(
            (row, n) ->
                new Count(
                    partner,
                    row.getString("type"),
                    row.getString("code"),
                    row.getString("words"),
                    row.getLong("messages"),
                    Instant.ofEpochMilli(row.getLong("last_at"))))
        .list();
  }
}
