package io.referralgateway.format.hsds;

import static io.referralgateway.partner.listing.ListingField.ADDRESS;
import static io.referralgateway.partner.listing.ListingField.APPLICATION_PROCESS;
import static io.referralgateway.partner.listing.ListingField.AREA;
import static io.referralgateway.partner.listing.ListingField.ASSURED_DATE;
import static io.referralgateway.partner.listing.ListingField.CAPACITY;
import static io.referralgateway.partner.listing.ListingField.CITY;
import static io.referralgateway.partner.listing.ListingField.DESCRIPTION;
import static io.referralgateway.partner.listing.ListingField.DOCUMENTS;
import static io.referralgateway.partner.listing.ListingField.ELIGIBILITY;
import static io.referralgateway.partner.listing.ListingField.EMAIL;
import static io.referralgateway.partner.listing.ListingField.FEES;
import static io.referralgateway.partner.listing.ListingField.HOURS;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.MAXIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.MINIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.NAME;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.PHONE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static io.referralgateway.partner.listing.ListingField.SITES;
import static io.referralgateway.partner.listing.ListingField.STATE;
import static io.referralgateway.partner.listing.ListingField.STATUS;
import static io.referralgateway.partner.listing.ListingField.URL;
import static java.util.stream.Collectors.toSet;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.Texts;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads a spreadsheet that has a row for each service, or for each of a service's sites. */
final class FlatSheetReader {
  private static final String ORGANIZATION = "Organization";
  private static final String ORGANIZATION_ID = "Organization id";

  private static final ImmutableMap<String, ListingField> OF_ORGANIZATION =
      ImmutableMap.of(
          ORGANIZATION,
          NAME,
          "Organization description",
          DESCRIPTION,
          "E-mail",
          EMAIL,
          "Website",
          URL);
  private static final ImmutableMap<String, ListingField> OF_SERVICE =
      ImmutableMap.<String, ListingField>builder()
          .put("Service", NAME)
          .put("Need", NEEDS)
          .putAll(
              Maps.uniqueIndex(
                  List.of(
                      DESCRIPTION,
                      STATUS,
                      POSTAL_CODES,
                      AREA,
                      LANGUAGES,
                      MINIMUM_AGE,
                      MAXIMUM_AGE,
                      ELIGIBILITY,
                      FEES,
                      HOURS,
                      APPLICATION_PROCESS,
                      DOCUMENTS,
                      PHONE,
                      EMAIL,
                      URL,
                      CAPACITY,
                      ASSURED_DATE),
                  ListingField::label))
          .buildOrThrow();
  private static final ImmutableMap<String, ListingField> OF_SITE =
      ImmutableMap.of("Address", ADDRESS, "City", CITY, "State", STATE, "Postal code", POSTAL_CODE);
  private static final String SITE = "Site";

  /** The other spellings of a heading, as patterns for its key. */
  private static final ImmutableMap<String, String> SPELLINGS =
      ImmutableMap.<String, String>builder()
          .put(ORGANIZATION, "(organization|agency)(name)?")
          .put("Service", "(service|program|programme)(name)?")
          .put("Need", "needs|category|categories")
          .put("ZIP codes", "zips?|zipcodes?|(zips|zipcodes)served")
          .put("Languages", "language")
          .put("Phone", "(tele)?phone(number)?")
          .put("E-mail", "emailaddress")
          .put("Website", "url|web")
          .put("Fees", "fee|cost")
          .put("Minimum age", "minage")
          .put("Maximum age", "maxage")
          .put("Address", "street(address)?")
          .put(SITE, "location")
          .buildOrThrow();

  private final String source;
  private final ImportNotes notes;
  private final Map<String, Listing> organizations = new LinkedHashMap<>();
  private final Map<String, Listing> services = new LinkedHashMap<>();
  private final Map<String, Listing> sites = new LinkedHashMap<>();

  FlatSheetReader(String source, ImportNotes notes) {
    this.source = source;
    this.notes = notes;
  }

  static boolean hasHeadings(String line) {
    return areHeadings(
        Splitter.on(CharMatcher.anyOf(",;\t"))
            .splitToStream(line)
            .map(Spreadsheet::key)
            .map(FlatSheetReader::spelling)
            .toList());
  }

  /** False if the sheet lacks the headings, so that it is no list of services. */
  boolean read(String name, List<Spreadsheet.Line> lines) {
    Optional<Table> table =
        Table.of(name, lines, FlatSheetReader::spelling, FlatSheetReader::areHeadings, notes);
    table.stream()
        .flatMap(found -> found.rows().stream())
        .limit(1)
        .forEach(this::remarkOnOtherColumns);
    table.ifPresent(found -> found.rows().forEach(this::read));
    return table.isPresent();
  }

  List<Listing> listings() {
    return Stream.of(organizations, services, sites)
        .flatMap(each -> each.values().stream())
        .toList();
  }

  private void read(Table.Row row) {
    Map<ListingField, String> own = values(row, OF_ORGANIZATION);
    String given = row.get(ORGANIZATION_ID);
    String organization =
        Listing.isId(given)
            ? given.toLowerCase(Locale.ROOT)
            : given.isEmpty()
                ? Listing.idFor("organization", row.get(ORGANIZATION))
                : Listing.idFor("organization", given, row.get(ORGANIZATION));
    organizations.merge(
        organization,
        Listing.of(Listing.Kind.ORGANIZATION, organization, organization, source, own),
        (first, next) -> {
          if (!Listing.fold(first.name()).equals(Listing.fold(next.name()))) {
            notes.fault(
                row.place(),
                ORGANIZATION_ID,
                "an earlier row has this id for another organisation");
          }
          Map<ListingField, String> both = new HashMap<>(next.values());
          both.putAll(first.values());
          return Listing.of(first.kind(), organization, organization, source, both);
        });
    Map<ListingField, String> service = values(row, OF_SERVICE);
    notes.checkAges(row, "Minimum age", service);
    service.put(SITES, site(row, organization));
    String id = Listing.idFor(organization, "service", row.get("Service"));
    services.merge(
        id,
        Listing.of(Listing.Kind.SERVICE, id, organization, source, service),
        (first, next) -> joined(first, next, row));
  }

  /** A further row of a service adds to its lists, and must not contradict the rest. */
  private Listing joined(Listing first, Listing next, Table.Row row) {
    Map<ListingField, String> both = new HashMap<>(first.values());
    next.values()
        .forEach(
            (field, value) -> {
              if (Set.of(NEEDS, POSTAL_CODES, LANGUAGES, SITES, PHONE).contains(field)) {
                both.put(
                    field,
                    ListingValues.lines(Stream.concat(first.get(field).lines(), value.lines())));
              } else if (!Listing.fold(both.computeIfAbsent(field, unused -> value))
                  .equals(Listing.fold(value))) {
                notes.fault(
                    row.place(),
                    field.label(),
                    "an earlier row says something else of the same service. If they are two"
                        + " services, give them two names");
              }
            });
    return Listing.of(first.kind(), first.id(), first.organizationId(), source, both);
  }

  private String site(Table.Row row, String organization) {
    Map<ListingField, String> site = values(row, OF_SITE);
    String name = Texts.first(row.get(SITE), row.get("Address"), row.get("City"));
    if (name.isEmpty()) {
      return "";
    }
    site.put(NAME, notes.read(row, SITE, NAME, name));
    String id = Listing.idFor(organization, "location", name, row.get("Address"), row.get("City"));
    sites.putIfAbsent(id, Listing.of(Listing.Kind.LOCATION, id, organization, source, site));
    return id;
  }

  private Map<ListingField, String> values(Table.Row row, Map<String, ListingField> columns) {
    Map<ListingField, String> values = new HashMap<>();
    columns.forEach((column, field) -> values.put(field, notes.read(row, column, field)));
    return values;
  }

  private void remarkOnOtherColumns(Table.Row row) {
    Set<String> known =
        Stream.of(
                OF_ORGANIZATION.keySet(),
                OF_SERVICE.keySet(),
                OF_SITE.keySet(),
                Set.of(SITE, ORGANIZATION_ID))
            .flatMap(Set::stream)
            .map(Spreadsheet::key)
            .collect(toSet());
    row.columns()
        .forEach(
            (column, index) -> {
              if (!known.contains(column)) {
                notes.remark(
                    "column %d (%s) is not read, since a listing has no such field"
                        .formatted(index + 1, column));
              }
            });
  }

  private static boolean areHeadings(List<String> keys) {
    return keys.contains("organization") && keys.contains("service");
  }

  private static String spelling(String key) {
    String american = key.replace("organisation", "organization");
    return SPELLINGS.entrySet().stream()
        .filter(each -> american.matches(each.getValue()))
        .map(each -> Spreadsheet.key(each.getKey()))
        .findFirst()
        .orElse(american);
  }
}
