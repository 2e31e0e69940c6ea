package io.referralgateway.store.directory;

import io.referralgateway.partner.listing.Needs;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.springframework.stereotype.Component;

/** The searches for a need in a ZIP code that found no service. */
@Component
public final class UnmetNeedStore {
  public record Unmet(String need, String postalCode, int searches) {
    public String needName() {
      return Needs.name(need);
    }
  }

  private final Database database;

  UnmetNeedStore(Database database) {
    this.database = database;
  }

  public void add(String need, String postalCode, String actor, String partner) {
    long now = Instant.now().toEpochMilli();
    database.run(
        () ->
            database
                .sql()
                .sql("INSERT INTO unmet_need VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING")
                .params(now / Duration.ofDays(1).toMillis(), need, postalCode, actor, partner, now)
                .update());
  }

  /** The hundred most frequent. An empty partner stands for any. */
  public List<Unmet> during(TimeSpan span, String partner) {
    return database
        .sql()
        .sql(
            "SELECT need, postal_code, COUNT(*) FROM unmet_need WHERE at >= ? AND at < ? AND ? IN"
                + " ('', partner) GROUP BY need, postal_code ORDER BY 3 DESC, 1, 2 LIMIT 100")
        .params(span.from().toEpochMilli(), span.until().toEpochMilli(), partner)
        .query((row, n) -> new Unmet(row.getString(1), row.getString(2), row.getInt(3)))
        .list();
  }
}
