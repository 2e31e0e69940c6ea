package io.referralgateway.format.hsds;

import static io.referralgateway.partner.listing.ListingField.AREA;
import static io.referralgateway.partner.listing.ListingField.CATEGORIES;
import static io.referralgateway.partner.listing.ListingField.DOCUMENTS;
import static io.referralgateway.partner.listing.ListingField.HOURS;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.MAXIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.MINIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.PHONE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static io.referralgateway.partner.listing.ListingField.SITES;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.referral.Feedback;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import org.apache.commons.lang3.StringUtils;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** Writes listings as HSDS 3's nested JSON. */
public final class HsdsWriter {
  private HsdsWriter() {}

  /** With all that it offers, and its sites. */
  public static ObjectNode organizationInFull(
      ListedOrganization organization, Predicate<Listing> shown) {
    ObjectNode json = organization(organization.own());
    ArrayNode services = json.putArray("services");
    organization.services().stream()
        .filter(shown)
        .forEach(service -> services.add(service(organization, service).without("organization")));
    ArrayNode locations = json.putArray("locations");
    organization.locations().stream().filter(shown).forEach(site -> locations.add(location(site)));
    return json;
  }

  public static ObjectNode organization(Listing own) {
    ObjectNode json =
        columns(object(own.id()).put("description", ""), own, HsdsColumns.ORGANIZATIONS);
    each(json, "phones", own.list(PHONE), (row, number) -> row.put("number", number));
    return json;
  }

  public static ObjectNode service(ListedOrganization organization, Listing service) {
    ObjectNode json =
        columns(
            object(service.id()).put("organization_id", organization.id()),
            service,
            HsdsColumns.SERVICES);
    json.set("organization", organization(organization.own()));
    each(json, "phones", service.list(PHONE), (row, number) -> row.put("number", number));
    each(json, "schedules", service.list(HOURS), (row, hours) -> row.put("description", hours));
    each(
        json,
        "required_documents",
        service.list(DOCUMENTS),
        (row, document) -> row.put("document", document));
    each(json, "service_areas", service.list(POSTAL_CODES), (row, code) -> row.put("name", code));
    each(json, "service_areas", service.list(AREA), (row, words) -> row.put("name", words));
    each(
        json,
        "languages",
        service.list(LANGUAGES),
        (row, language) -> {
          row.put("name", Languages.name(language));
          if (Languages.isCode(language)) {
            row.put("code", language);
          }
        });
    each(
        json,
        "attributes",
        service.list(NEEDS),
        (row, need) -> row.put("link_entity", "service").set("taxonomy_term", need(need)));
    each(
        json,
        "attributes",
        service.list(CATEGORIES),
        (row, category) ->
            row.put("link_entity", "service")
                .set(
                    "taxonomy_term",
                    term(
                        StringUtils.substringBefore(category, '\t'),
                        StringUtils.substringAfter(category, '\t'))));
    Map<String, Listing> sites = Maps.uniqueIndex(organization.sitesOf(service), Listing::id);
    each(
        json,
        "service_at_locations",
        service.list(SITES).stream().filter(sites::containsKey).toList(),
        (row, id) -> row.set("location", location(requireNonNull(sites.get(id)))));
    return json;
  }

  public static ObjectNode need(String code) {
    return term(code, Needs.name(code)).put("taxonomy", Feedback.SDOH_CODES);
  }

  private static ObjectNode term(String code, String name) {
    return object(Listing.idFor("taxonomy term", code, name))
        .put("code", code)
        .put("name", name)
        .put("description", name);
  }

  private static ObjectNode location(Listing site) {
    ObjectNode json =
        object(site.id())
            .put("organization_id", site.organizationId())
            .put("location_type", "physical")
            .put("name", site.name());
    each(json, "phones", site.list(PHONE), (row, number) -> row.put("number", number));
    each(
        json,
        "addresses",
        site.address().lines().toList(),
        (row, unused) -> {
          HsdsColumns.ADDRESSES.forEach(
              (column, field) -> row.put(column, site.get(field))); // HSDS requires each.
          row.put("address_type", "physical");
        });
    return json;
  }

  @CanIgnoreReturnValue
  private static ObjectNode columns(
      ObjectNode json, Listing listing, Map<String, ListingField> columns) {
    Maps.filterValues(columns, listing.values()::containsKey)
        .forEach(
            (column, field) -> {
              if (field == MINIMUM_AGE || field == MAXIMUM_AGE) {
                json.put(column, Integer.parseInt(listing.get(field)));
              } else {
                json.put(column, listing.get(field));
              }
            });
    return json;
  }

  private static void each(
      ObjectNode parent, String table, List<String> items, BiConsumer<ObjectNode, String> fill) {
    for (String item : items) {
      ArrayNode rows = parent.withArrayProperty(table);
      ObjectNode row =
          object(Listing.idFor(parent.get("id").asString(), table, String.valueOf(rows.size())));
      fill.accept(row, item);
      rows.add(row);
    }
  }

  private static ObjectNode object(String id) {
    return JsonNodeFactory.instance.objectNode().put("id", id);
  }
}
