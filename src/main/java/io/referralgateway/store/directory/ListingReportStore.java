package io.referralgateway.store.directory;

import io.referralgateway.partner.listing.Listing;
import io.referralgateway.referral.Digest;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Instant;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** What people have said is wrong with a listing, until it is dealt with. */
@Component
public final class ListingReportStore {
  /** {@code service} is its name, and {@code partner} that of whoever said so. */
  public record Report(String id, String service, String partner, Instant at, String words) {}

  private final JdbcClient sql;

  public ListingReportStore(Database database) {
    this.sql = database.sql();
  }

  /** The same words from the same partner count once. */
  public void add(Listing service, String partner, String words) {
    sql.sql("INSERT INTO listing_report VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO NOTHING")
        .params(
            Digest.of(service.id(), partner, words),
            service.organizationId(),
            service.name(),
            partner,
            Instant.now().toEpochMilli(),
            words)
        .update();
  }

  public List<Report> about(String organizationId) {
    return sql.sql("SELECT * FROM listing_report WHERE organization_id = ? ORDER BY at")
        .param(organizationId)
        .query(
            (row, n) ->
                new Report(
                    row.getString("id"),
                    row.getString("service"),
                    row.getString("partner"),
                    PagedQuery.time(row, "at"),
                    row.getString("words")))
        .list();
  }

  public void remove(String organizationId, String id) {
    sql.sql("DELETE FROM listing_report WHERE organization_id = ? AND id = ?")
        .params(organizationId, id)
        .update();
  }
}
