package io.referralgateway.store.directory;

import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimaps;
import com.google.common.collect.Sets;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.store.database.Database;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.lang3.math.NumberUtils;
import org.springframework.jdbc.core.RowMapper;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.json.JsonMapper;

/** The listings of the directory, read and written an organisation at a time. */
@Component
public final class ListingStore {
  private record Stored(Listing listing, Set<String> terms) {}

  private static final int IDS_AT_ONCE = 500;
  private static final TypeReference<Map<ListingField, String>> FIELDS = new TypeReference<>() {};

  private final Database database;
  private final JdbcClient sql;

  public ListingStore(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /** Within a write, keeps every other change of the directory out until the commit. */
  public void lock() {
    database.lock("directory", "all");
  }

  public Optional<ListedOrganization> organization(String id) {
    return Optional.ofNullable(organizations(List.of(id)).get(id));
  }

  public Map<String, ListedOrganization> organizations(Collection<String> ids) {
    return Map.copyOf(
        Maps.transformValues(
            Multimaps.index(
                    where("organization_id", ids, (row, n) -> listing(row)),
                    Listing::organizationId)
                .asMap(),
            ListedOrganization::of));
  }

  /** The organisation that has this listing, unless it is retired. */
  public Optional<ListedOrganization> owner(Listing.Kind kind, String id) {
    return sql.sql("SELECT organization_id FROM listing WHERE id = ? AND kind = ? AND retired = 0")
        .params(id, kind.name())
        .query(String.class)
        .optional()
        .flatMap(this::organization);
  }

  /** The ids of the organisations that have a listing from this source. */
  public List<String> fromSource(String source) {
    return sql.sql("SELECT DISTINCT organization_id FROM listing WHERE source = ?")
        .param(source)
        .query((row, n) -> row.getString(1))
        .list();
  }

  public List<String> sources() {
    return sql.sql(
            "SELECT DISTINCT source FROM listing WHERE source <> '' AND source <> ? ORDER BY"
                + " source")
        .param(Listing.CONFIGURATION)
        .query((row, n) -> row.getString(1))
        .list();
  }

  /** Writes each listing that differs from what is stored. */
  public void save(List<ListedOrganization> organizations) {
    Map<String, Stored> before =
        Maps.uniqueIndex(
            where(
                "id",
                organizations.stream()
                    .flatMap(ListedOrganization::all)
                    .map(Listing::id)
                    .collect(toSet()),
                (row, n) ->
                    new Stored(listing(row), row.getString("terms").lines().collect(toSet()))),
            stored -> stored.listing().kind() + stored.listing().id());
    List<Object[]> rows = new ArrayList<>();
    List<Object[]> gone = new ArrayList<>();
    List<Object[]> added = new ArrayList<>();
    for (ListedOrganization organization : organizations) {
      organization
          .all()
          .forEach(
              listing -> {
                Stored next = new Stored(listing, ListingTerms.of(listing, organization));
                Stored old = before.get(listing.kind() + listing.id());
                if (!next.equals(old)) {
                  Set<String> oldTerms = old == null ? Set.of() : old.terms();
                  rows.add(row(next));
                  Sets.difference(oldTerms, next.terms())
                      .forEach(term -> gone.add(new Object[] {term, listing.id()}));
                  Sets.difference(next.terms(), oldTerms)
                      .forEach(term -> added.add(new Object[] {term, listing.id()}));
                }
              });
    }
    database
        .template()
        .batchUpdate(
            """
            INSERT INTO listing VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id, kind) DO UPDATE SET
              organization_id = excluded.organization_id, source = excluded.source, fields = excluded.fields, edited = excluded.edited,
              modified_at = excluded.modified_at, retired = excluded.retired, terms = excluded.terms, name = excluded.name,
              minimum_age = excluded.minimum_age, maximum_age = excluded.maximum_age, waiting = excluded.waiting, assured_date = excluded.assured_date
            """,
            rows);
    database.template().batchUpdate("DELETE FROM listing_term WHERE term = ? AND id = ?", gone);
    database.template().batchUpdate("INSERT INTO listing_term VALUES (?, ?)", added);
  }

  static String marks(int count) {
    return "(" + StringUtils.repeat("?", ", ", count) + ")";
  }

  private <T> List<T> where(String column, Collection<String> ids, RowMapper<T> mapper) {
    List<T> found = new ArrayList<>();
    for (List<String> some : Iterables.partition(ids, IDS_AT_ONCE)) {
      found.addAll(
          sql.sql("SELECT * FROM listing WHERE " + column + " IN " + marks(some.size()))
              .params(some)
              .query(mapper)
              .list());
    }
    return found;
  }

  private static Object[] row(Stored stored) {
    Listing listing = stored.listing();
    return new Object[] {
      listing.id(),
      listing.kind().name(),
      listing.organizationId(),
      listing.source(),
      JsonMapper.shared().writeValueAsString(listing.values()),
      ListingValues.lines(listing.edited().stream().map(Enum::name)),
      Instant.now().toEpochMilli(),
      listing.retired() ? 1 : 0,
      String.join("\n", stored.terms()),
      Listing.fold(listing.name()),
      NumberUtils.toInt(listing.get(ListingField.MINIMUM_AGE), 0),
      NumberUtils.toInt(listing.get(ListingField.MAXIMUM_AGE), ListingValues.OLDEST),
      Math.max(0, ListingValues.CAPACITIES.indexOf(listing.get(ListingField.CAPACITY))),
      listing.get(ListingField.ASSURED_DATE)
    };
  }

  private static Listing listing(ResultSet row) throws SQLException {
    return new Listing(
        Listing.Kind.valueOf(row.getString("kind")),
        row.getString("id"),
        row.getString("organization_id"),
        row.getString("source"),
        JsonMapper.shared().readValue(row.getString("fields"), FIELDS),
        row.getString("edited").lines().map(ListingField::valueOf).collect(toSet()),
        row.getInt("retired") == 1);
  }
}
