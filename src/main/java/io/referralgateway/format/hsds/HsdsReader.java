package io.referralgateway.format.hsds;

import static io.referralgateway.partner.listing.ListingField.ADDRESS;
import static io.referralgateway.partner.listing.ListingField.AREA;
import static io.referralgateway.partner.listing.ListingField.CATEGORIES;
import static io.referralgateway.partner.listing.ListingField.DOCUMENTS;
import static io.referralgateway.partner.listing.ListingField.ELIGIBILITY;
import static io.referralgateway.partner.listing.ListingField.HOURS;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.NAME;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.PHONE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static io.referralgateway.partner.listing.ListingField.SITES;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSet;
import com.google.common.collect.ListMultimap;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** Makes listings of the tables of HSDS 3 or 1.1. */
final class HsdsReader {
  /** The tables that are read, by the names of version 3, and those that only 1.1 has. */
  static final ImmutableSet<String> TABLES =
      ImmutableSet.of(
          "organizations",
          "services",
          "locations",
          "service_at_location",
          "addresses",
          "phones",
          "schedules",
          "service_areas",
          "languages",
          "required_documents",
          "attributes",
          "taxonomy_terms",
          "services_taxonomy",
          "eligibility");

  private static final ImmutableMap<String, String> EARLIER_NAMES =
      ImmutableMap.of(
          "services_at_location",
          "service_at_location",
          "service_at_locations",
          "service_at_location",
          "physical_addresses",
          "addresses",
          "regular_schedules",
          "schedules",
          "taxonomy",
          "taxonomy_terms",
          "service_taxonomy",
          "services_taxonomy");
  private static final ImmutableMap<String, String> EARLIER_COLUMNS =
      ImmutableMap.of("website", "url", "fees_description", "fees");

  private final Map<String, Table> tables;
  private final String source;
  private final ImportNotes notes;
  private final Map<String, ListMultimap<String, Table.Row>> indexes = new HashMap<>();

  /** By the id that the file has. */
  private final Map<String, Listing> organizations = new LinkedHashMap<>();

  private final Map<String, Listing> sites = new LinkedHashMap<>();
  private final Set<String> withoutNeed = new TreeSet<>();

  HsdsReader(Map<String, Table> tables, String source, ImportNotes notes) {
    this.tables = tables;
    this.source = source;
    this.notes = notes;
  }

  /** The table that a file of this name holds. Some publishers name their files in the singular. */
  static Optional<String> tableNamed(String name) {
    return Stream.of(name, name + "s", name + "es")
        .map(each -> EARLIER_NAMES.getOrDefault(each, each))
        .filter(TABLES::contains)
        .findFirst();
  }

  List<Listing> listings() {
    rowsWithIds("organizations").forEach(this::readOrganization);
    List<Listing> services = rowsWithIds("services").flatMap(this::service).toList();
    rowsWithIds("locations")
        .forEach(
            row ->
                Optional.ofNullable(organizations.get(idIn(row, "organization_id")))
                    .ifPresent(
                        owner ->
                            sites.computeIfAbsent(
                                siteId(row, owner.id()), id -> site(row, id, owner.id()))));
    if (!withoutNeed.isEmpty()) {
      notes.remark(
          "directory-need.csv gives no need for %s, such as %s"
              .formatted(
                  NumberWords.count(withoutNeed.size(), "category", "categories"),
                  withoutNeed.stream().limit(10).collect(joining("; "))));
    }
    return Stream.of(organizations.values(), services, sites.values())
        .flatMap(Collection::stream)
        .toList();
  }

  private void readOrganization(Table.Row row) {
    Map<ListingField, String> values = values(row, HsdsColumns.ORGANIZATIONS);
    values.put(
        PHONE,
        phones(
            linked("phones", "organization_id", row)
                .filter(
                    phone ->
                        phone.get("service_id").isEmpty() && phone.get("location_id").isEmpty())));
    String id = uuid(row, "organization", row.get("id"), row.get("name"));
    organizations.put(
        idIn(row, "id"), Listing.of(Listing.Kind.ORGANIZATION, id, id, source, values));
  }

  private Stream<Listing> service(Table.Row row) {
    Listing owner = organizations.get(idIn(row, "organization_id"));
    if (owner == null) {
      notes.fault(
          row.place(),
          "organization_id",
          "no organisation has the id \"%s\"".formatted(row.get("organization_id")));
      return Stream.empty();
    }
    Map<ListingField, String> values = values(row, HsdsColumns.SERVICES);
    notes.checkAges(row, "minimum_age", values);
    values.merge(
        ELIGIBILITY,
        each(ofService("eligibility", row), ELIGIBILITY, "eligibility"),
        (own, listed) -> Texts.join("\n", own, listed));
    values.put(PHONE, phones(ofService("phones", row)));
    values.put(
        HOURS,
        ListingValues.lines(
            ofService("schedules", row)
                .map(each -> notes.read(each, "description", HOURS, Schedules.words(each)))));
    values.put(DOCUMENTS, each(ofService("required_documents", row), DOCUMENTS, "document"));
    values.put(LANGUAGES, each(ofService("languages", row), LANGUAGES, "code", "name", "language"));
    values.put(
        SITES,
        ListingValues.lines(
            linked("service_at_location", "service_id", row)
                .map(link -> siteOf(link, owner.id()))));
    readAreas(row, values);
    readCategories(row, values);
    return Stream.of(
        Listing.of(
            Listing.Kind.SERVICE,
            uuid(row, owner.id(), "service", row.get("id")),
            owner.id(),
            source,
            values));
  }

  private void readAreas(Table.Row service, Map<ListingField, String> values) {
    List<String> codes = new ArrayList<>();
    List<String> words = new ArrayList<>();
    ofService("service_areas", service)
        .forEach(
            area -> {
              for (String column : List.of("name", "service_area", "extent")) {
                String text = area.get(column);
                if (ListingValues.isZipCodes(text)) {
                  codes.addAll(notes.read(area, column, POSTAL_CODES).lines().toList());
                } else if (text.matches("\\d{3,4}")) {
                  notes.remark(
                      "%s: the area \"%s\" is no ZIP code. A spreadsheet may have dropped its leading zero"
                          .formatted(area.place(), text));
                } else if (!column.equals("extent") || area.get("extent_type").equals("text")) {
                  words.add(notes.read(area, column, AREA));
                }
              }
            });
    values.put(POSTAL_CODES, ListingValues.lines(codes.stream()));
    values.put(AREA, ListingValues.lines(words.stream()));
  }

  private void readCategories(Table.Row service, Map<ListingField, String> values) {
    List<String> needs = new ArrayList<>();
    List<String> categories = new ArrayList<>();
    Stream.of(
            linked("attributes", "link_id", service).map(link -> link.get("taxonomy_term_id")),
            linked("services_taxonomy", "service_id", service).map(link -> link.get("taxonomy_id")),
            Splitter.on(',').trimResults().splitToStream(service.get("taxonomy_ids")))
        .flatMap(ids -> ids)
        .flatMap(id -> withId("taxonomy_terms", id).stream())
        .forEach(
            term -> {
              String code = StringUtils.normalizeSpace(Texts.typed(term.get("code")));
              String name = StringUtils.normalizeSpace(Texts.typed(term.get("name")));
              needOf(term)
                  .ifPresentOrElse(needs::add, () -> withoutNeed.add(Texts.join(" ", code, name)));
              if (!SdohDomains.ALL.contains(code)) {
                categories.add(code + "\t" + name);
              }
            });
    values.put(NEEDS, ListingValues.lines(needs.stream()));
    values.put(CATEGORIES, ListingValues.lines(categories.stream()));
  }

  /** That of the term itself, or else of the nearest term above it. */
  private Optional<String> needOf(Table.Row term) {
    return Stream.iterate(
            Optional.of(term),
            Optional::isPresent,
            below -> below.flatMap(each -> withId("taxonomy_terms", each.get("parent_id"))))
        .limit(10)
        .flatMap(Optional::stream)
        .flatMap(each -> Stream.of(each.get("code"), each.get("name")))
        .map(notes.values()::need)
        .flatMap(Optional::stream)
        .findFirst();
  }

  private String siteOf(Table.Row link, String organization) {
    Optional<Table.Row> row = withId("locations", link.get("location_id"));
    if (row.isEmpty()) {
      notes.remark(
          "%s: no location has the id \"%s\", so the service is listed without that site"
              .formatted(link.place(), link.get("location_id")));
      return "";
    }
    return sites
        .computeIfAbsent(siteId(row.get(), organization), id -> site(row.get(), id, organization))
        .id();
  }

  /**
   * Each organisation keeps its own sites, so one that uses another's gets a copy with a new id.
   */
  private String siteId(Table.Row row, String organization) {
    Listing owner = organizations.get(idIn(row, "organization_id"));
    return owner != null && owner.id().equals(organization)
        ? uuid(row, organization, "location", row.get("id"))
        : Listing.idFor(organization, "location", row.get("id"));
  }

  private Listing site(Table.Row row, String id, String organization) {
    Map<ListingField, String> values = new HashMap<>();
    linked("addresses", "location_id", row)
        .min(Comparator.comparing(address -> address.get("address_type").equals("postal")))
        .ifPresent(
            address -> {
              values.putAll(values(address, HsdsColumns.ADDRESSES));
              values.merge(
                  ADDRESS,
                  notes.read(address, "address_2", ADDRESS),
                  (first, second) -> Texts.join(", ", first, second));
            });
    values.put(
        NAME,
        notes.read(
            row,
            "name",
            NAME,
            Texts.first(row.get("name"), values.getOrDefault(ADDRESS, ""), "Site without a name")));
    values.put(PHONE, phones(linked("phones", "location_id", row)));
    return Listing.of(Listing.Kind.LOCATION, id, organization, source, values);
  }

  private String phones(Stream<Table.Row> rows) {
    return ListingValues.lines(
        rows.filter(row -> !row.get("type").equalsIgnoreCase("fax"))
            .map(
                row ->
                    notes.read(
                        row,
                        "number",
                        PHONE,
                        row.get("number") + Texts.labelled(" ext. ", row.get("extension")))));
  }

  /** From each row, the first of these columns that has a value. */
  private String each(Stream<Table.Row> rows, ListingField field, String... columns) {
    return ListingValues.lines(
        rows.flatMap(
            row ->
                Stream.of(columns)
                    .filter(column -> !row.get(column).isEmpty())
                    .limit(1)
                    .flatMap(column -> notes.read(row, column, field).lines())));
  }

  private Map<ListingField, String> values(Table.Row row, Map<String, ListingField> columns) {
    Map<ListingField, String> values = new HashMap<>();
    columns.forEach(
        (column, field) ->
            values.put(
                field,
                notes.read(
                    row,
                    row.get(column).isEmpty()
                        ? EARLIER_COLUMNS.getOrDefault(column, column)
                        : column,
                    field)));
    return values;
  }

  /** The service's own rows, or else those that it has at its sites, or else its sites' own. */
  private Stream<Table.Row> ofService(String table, Table.Row service) {
    List<Table.Row> links = linked("service_at_location", "service_id", service).toList();
    return Stream.of(
            linked(table, "service_id", service),
            links.stream().flatMap(link -> linked(table, "service_at_location_id", link)),
            links.stream()
                .flatMap(
                    link -> index(table, "location_id").get(idIn(link, "location_id")).stream())
                .filter(row -> row.get("service_id").isEmpty()))
        .map(Stream::toList)
        .filter(rows -> !rows.isEmpty())
        .limit(1)
        .flatMap(List::stream);
  }

  private Stream<Table.Row> linked(String table, String column, Table.Row to) {
    return index(table, column).get(idIn(to, "id")).stream();
  }

  private Optional<Table.Row> withId(String table, String id) {
    return index(table, "id").get(id.toLowerCase(Locale.ROOT)).stream().findFirst();
  }

  private ListMultimap<String, Table.Row> index(String table, String column) {
    return indexes.computeIfAbsent(
        table + " " + column, unused -> tables.getOrDefault(table, Table.EMPTY).by(column));
  }

  private Stream<Table.Row> rowsWithIds(String table) {
    return tables.getOrDefault(table, Table.EMPTY).rows().stream()
        .filter(
            row -> {
              Optional<String> first = withId(table, row.get("id")).map(Table.Row::place);
              if (first.filter(row.place()::equals).isPresent()) {
                return true;
              }
              notes.fault(
                  row.place(),
                  "id",
                  first.map(place -> place + " has the same id").orElse("it is empty"));
              return false;
            });
  }

  private static String idIn(Table.Row row, String column) {
    return row.get(column).toLowerCase(Locale.ROOT);
  }

  private static String uuid(Table.Row row, String... otherwise) {
    return Listing.isId(row.get("id")) ? idIn(row, "id") : Listing.idFor(otherwise);
  }
}
