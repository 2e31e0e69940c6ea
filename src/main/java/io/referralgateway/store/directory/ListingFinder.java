package io.referralgateway.store.directory;

import static java.util.stream.Collectors.toSet;

import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingSearch;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.store.database.Database;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Searches the listings that are offered. */
@Component
public final class ListingFinder {
  public record Found(Listing listing, ListedOrganization organization) {}

  /** Which organisations an administrator wants to see. */
  public enum Filter {
    ALL,
    LISTED,
    ADMITTED,
    SUSPENDED,
    STALE,
    REPORTED
  }

  private static final String ADMITTED =
      "organization_id IN (SELECT organization_id FROM admission WHERE suspended = 0)";
  private static final String BEST = "waiting, assured_date DESC, name, id";
  private static final int MOST_WORDS = 8;

  private final JdbcClient sql;
  private final ListingStore listings;

  public ListingFinder(Database database) {
    this.sql = database.sql();
    this.listings = new ListingStore(database);
  }

  /** In the order of their names. */
  public List<Found> find(ListingSearch search, long offset, int limit) {
    return new Query(search, false).page("name, id", offset, limit);
  }

  public int count(ListingSearch search) {
    return new Query(search, false).count();
  }

  /**
   * For a person who chooses, so with the services that do not say where they serve. First come
   * those that can be referred to, which are those of the organisations {@code own} and, if so
   * asked, of the admitted ones.
   */
  public List<Found> toChooseFrom(
      ListingSearch search, List<String> own, boolean admitted, long offset, int limit) {
    Query query = new Query(search, true);
    query.values.addAll(own);
    return query.page(
        "CASE WHEN %s OR %s THEN 0 ELSE 1 END, %s%s"
            .formatted(
                own.isEmpty() ? "1 = 0" : "organization_id IN " + ListingStore.marks(own.size()),
                admitted ? ADMITTED : "1 = 0",
                search.postalCode().isEmpty()
                    ? ""
                    : "CASE WHEN EXISTS (SELECT 1 FROM listing_term WHERE term = '%s' AND listing_term.id = listing.id) THEN 1 ELSE 0 END, "
                        .formatted(ListingTerms.term(search.kind(), ListingTerms.ZIP, "")),
                BEST),
        offset,
        limit);
  }

  /** The ids of organisations, in the order of their names. */
  public List<String> organizations(
      ListingSearch search, Filter filter, LocalDate today, long offset, int limit) {
    return filtered(search, filter, today).ids("name, id", offset, limit).stream()
        .map(Map.Entry::getKey)
        .toList();
  }

  public int countOrganizations(ListingSearch search, Filter filter, LocalDate today) {
    return filtered(search, filter, today).count();
  }

  List<String> offering(List<String> needs, String postalCode) {
    Query query = new Query(ListingSearch.forNeeds(needs, postalCode), false);
    query.where(ADMITTED + " AND waiting < ?", ListingValues.CAPACITIES.size() - 1);
    return query.ids(BEST, 0, 50).stream().map(Map.Entry::getValue).distinct().toList();
  }

  private Query filtered(ListingSearch search, Filter filter, LocalDate today) {
    Query query = new Query(search, false);
    switch (filter) {
      case ALL -> {}
      case LISTED -> query.where("organization_id NOT IN (SELECT organization_id FROM admission)");
      case ADMITTED -> query.where(ADMITTED);
      case SUSPENDED ->
          query.where(
              "organization_id IN (SELECT organization_id FROM admission WHERE suspended = 1)");
      case REPORTED ->
          query.where("organization_id IN (SELECT organization_id FROM listing_report)");
      case STALE ->
          query.where(
              "organization_id IN (SELECT organization_id FROM listing WHERE kind = 'SERVICE' AND"
                  + " terms <> '' AND assured_date < ?)",
              Listing.staleBefore(today));
    }
    return query;
  }

  private final class Query {
    private final Listing.Kind kind;
    private final List<String> conditions = new ArrayList<>();
    private final List<Object> values = new ArrayList<>();

    /** Each gives the ids that have a term. Only those that all of them give are looked up. */
    private final List<String> withTerm = new ArrayList<>();

    Query(ListingSearch search, boolean orUnstatedArea) {
      kind = search.kind();

      if (!search.name().isEmpty()) {
        startingWith(ListingTerms.OWN_NAME, search.name());
      }
      if (!search.postalCode().isEmpty()) {
        anyOf(
            ListingTerms.ZIP,
            orUnstatedArea ? List.of(search.postalCode(), "") : List.of(search.postalCode()));
      }
      ListingTerms.words(search.words())
          .limit(MOST_WORDS)
          .forEach(word -> startingWith(ListingTerms.WORD, word));
      search.needs().forEach(need -> anyOf(ListingTerms.NEED, List.of(need)));
      if (!search.language().isEmpty()) {
        anyOf(ListingTerms.LANGUAGE, List.of(search.language()));
      }
      if (!withTerm.isEmpty()) {
        conditions.add("id IN (" + String.join(" INTERSECT ", withTerm) + ")");
      }
      where("kind = ? AND terms <> ''", kind.name());
      Optional.ofNullable(search.age())
          .ifPresent(age -> where("minimum_age <= ? AND maximum_age >= ?", age, age));
      if (!search.organizationId().isEmpty()) {
        where("organization_id = ?", search.organizationId());
      }
      if (search.modifiedAfter().isAfter(Instant.EPOCH)) {
        where("modified_at > ?", search.modifiedAfter().toEpochMilli());
      }
    }

    void where(String condition, Object... with) {
      conditions.add(condition);
      values.addAll(List.of(with));
    }

    int count() {
      return sql.sql("SELECT COUNT(*)" + from()).params(values).query(Integer.class).single();
    }

    /** Each listing's id, with its organisation's. */
    List<Map.Entry<String, String>> ids(String order, long offset, int limit) {
      return sql.sql(
              "SELECT id, organization_id" + from() + " ORDER BY " + order + " LIMIT ? OFFSET ?")
          .params(values)
          .params(limit, offset)
          .query((row, n) -> Map.entry(row.getString(1), row.getString(2)))
          .list();
    }

    List<Found> page(String order, long offset, int limit) {
      List<Map.Entry<String, String>> ids = ids(order, offset, limit);
      Map<String, ListedOrganization> owners =
          listings.organizations(ids.stream().map(Map.Entry::getValue).collect(toSet()));
      return ids.stream()
          .flatMap(
              id ->
                  Stream.ofNullable(owners.get(id.getValue()))
                      .flatMap(
                          owner ->
                              owner.part(kind, id.getKey()).stream()
                                  .map(listing -> new Found(listing, owner))))
          .toList();
    }

    private String from() {
      return " FROM listing WHERE " + String.join(" AND ", conditions);
    }

    private void anyOf(String what, List<String> choices) {
      withTerm.add(
          "SELECT id FROM listing_term WHERE term IN " + ListingStore.marks(choices.size()));
      choices.forEach(value -> values.add(ListingTerms.term(kind, what, value)));
    }

    private void startingWith(String what, String start) {
      String term = ListingTerms.term(kind, what, start);
      withTerm.add("SELECT id FROM listing_term WHERE term >= ? AND term < ?");
      values.addAll(List.of(term, term + Character.toString(Character.MAX_CODE_POINT)));
    }
  }
}
