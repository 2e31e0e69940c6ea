package io.referralgateway.store.directory;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.partner.listing.Admissions;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.CapacityStore;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Which organisations of the directory are partners. */
@Component
public final class AdmissionStore implements Admissions {
  private final Database database;
  private final JdbcClient sql;

  public AdmissionStore(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  @Override
  public String version() {
    return sql.sql("SELECT version FROM admission_version")
        .query(String.class)
        .optional()
        .orElse("");
  }

  @Override
  public Map<String, Admission> all() {
    return ImmutableMap.copyOf(
        sql.sql("SELECT * FROM admission")
            .query(
                (row, n) ->
                    Map.entry(
                        row.getString("organization_id"),
                        new Admission(standing(row), row.getString("version"))))
            .list());
  }

  @Override
  public Map<String, ListedOrganization> organizations(Collection<String> ids) {
    return new ListingStore(database).organizations(ids);
  }

  @Override
  public List<String> answeringTo(String name) {
    return sql.sql("SELECT id FROM listing_term WHERE term = ?")
        .param(ListingTerms.term(Listing.Kind.ORGANIZATION, ListingTerms.CALLED, name))
        .query((row, n) -> row.getString(1))
        .list();
  }

  @Override
  public List<String> offering(
      List<String> needs, String postalCode, UnaryOperator<String> partnerIdOf) {
    return new ListingFinder(database)
        .offering(needs, postalCode).stream()
            .map(partnerIdOf)
            .filter(partner -> new CapacityStore(database).of(partner, Instant.now()).isEmpty())
            .toList();
  }

  public Standing standingOf(String id) {
    return sql.sql("SELECT suspended FROM admission WHERE organization_id = ?")
        .param(id)
        .query((row, n) -> standing(row))
        .optional()
        .orElse(Standing.LISTED);
  }

  public void save(String id, boolean suspended) {
    sql.sql(
            "INSERT INTO admission VALUES (?, ?, ?) ON CONFLICT (organization_id) DO UPDATE SET"
                + " suspended = excluded.suspended, version = excluded.version")
        .params(id, suspended ? 1 : 0, nextVersion())
        .update();
  }

  /** Has running gateways read these organisations again, if they are admitted. */
  public void listingsChanged(List<String> ids) {
    if (!ids.isEmpty()) {
      sql.sql(
              "UPDATE admission SET version = ? WHERE organization_id IN "
                  + ListingStore.marks(ids.size()))
          .param(nextVersion())
          .params(ids)
          .update();
    }
  }

  private String nextVersion() {
    String version = UUID.randomUUID().toString();
    sql.sql(
            "INSERT INTO admission_version VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET version ="
                + " excluded.version")
        .param(version)
        .update();
    return version;
  }

  private static Standing standing(ResultSet row) throws SQLException {
    return row.getInt("suspended") == 1 ? Standing.SUSPENDED : Standing.ADMITTED;
  }
}
