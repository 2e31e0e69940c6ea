package io.referralgateway.channel.fhir.api;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.rest.api.QualifiedParamList;
import ca.uhn.fhir.rest.param.ParameterUtil;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import io.referralgateway.format.hsds.ListingResources;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingSearch;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.directory.ListingFinder;
import io.referralgateway.store.directory.ListingStore;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.Resource;

/**
 * The directory, as any partner can read and search it. A search is of the directory if it has one
 * of these parameters, and else of the partner's own referrals.
 */
record DirectoryResources(ListingStore listings, ListingFinder finder, String base) {
  /** {@code meaning} is its name in a {@link ListingSearch}; empty for one that narrows nothing. */
  record Parameter(String name, SearchParamType kind, String meaning) {}

  private static final Parameter NAME = new Parameter("name", SearchParamType.STRING, "name");
  private static final Parameter ACTIVE = new Parameter("active", SearchParamType.TOKEN, "");
  private static final Parameter ORGANIZATION =
      new Parameter("organization", SearchParamType.REFERENCE, "organization_id");

  static final ImmutableListMultimap<String, Parameter> PARAMETERS =
      ImmutableListMultimap.<String, Parameter>builder()
          .putAll("Organization", NAME, ACTIVE)
          .putAll(
              "Location",
              NAME,
              ORGANIZATION,
              new Parameter("address-postalcode", SearchParamType.STRING, "postal_code"))
          .putAll(
              "HealthcareService",
              NAME,
              ACTIVE,
              ORGANIZATION,
              new Parameter("service-category", SearchParamType.TOKEN, "need"),
              new Parameter("communication", SearchParamType.TOKEN, "language"),
              new Parameter("coverage-postalcode", SearchParamType.STRING, "postal_code"))
          .build();

  private static final ImmutableMap<String, Listing.Kind> KINDS =
      ImmutableMap.of(
          "Organization",
          Listing.Kind.ORGANIZATION,
          "Location",
          Listing.Kind.LOCATION,
          "HealthcareService",
          Listing.Kind.SERVICE);

  static boolean isAskedFor(String type, UrlParameters parameters) {
    return PARAMETERS.get(type).stream().anyMatch(each -> !parameters.all(each.name()).isEmpty());
  }

  Optional<Resource> read(String type, String id) {
    return Optional.ofNullable(KINDS.get(type))
        .flatMap(
            kind ->
                listings
                    .owner(kind, id)
                    .flatMap(
                        owner ->
                            owner
                                .part(kind, id)
                                .map(listing -> ListingResources.of(listing, owner))));
  }

  Bundle search(String type, UrlParameters parameters) {
    parameters.refuseAllBut(
        Stream.concat(
                PARAMETERS.get(type).stream().map(Parameter::name),
                Stream.of("_count", "_offset", "_include", "_total"))
            .toArray(String[]::new));
    Optional<ListingSearch> search =
        searchOf(type, parameters)
            .filter(unused -> parameters.one("active").orElse("true").equals("true"));
    int total = search.map(finder::count).orElse(0);
    Bundle bundle = new Bundle().setType(Bundle.BundleType.SEARCHSET).setTotal(total);
    bundle.addLink().setRelation("self").setUrl(parameters.on(base + "/" + type));
    int end = parameters.offset() + parameters.count();
    if (end < total && parameters.count() > 0) {
      bundle
          .addLink()
          .setRelation("next")
          .setUrl(parameters.with("_offset", String.valueOf(end)).on(base + "/" + type));
    }
    SearchRequest.addEntries(
        bundle,
        base,
        search.stream()
            .flatMap(asked -> finder.find(asked, parameters.offset(), parameters.count()).stream())
            .map(found -> ListingResources.of(found.listing(), found.organization()))
            .toList(),
        SearchRequest.includes(type, parameters),
        id -> read(id.getResourceType(), id.getIdPart()));
    return bundle;
  }

  /**
   * Empty where a value is one that no listing can have. In FHIR that finds nothing, and is no
   * fault.
   */
  private static Optional<ListingSearch> searchOf(String type, UrlParameters parameters) {
    Map<String, String> values = new HashMap<>();
    for (Parameter each : PARAMETERS.get(type)) {
      parameters
          .one(each.name())
          .ifPresent(
              value -> {
                Refusal.requireValid(
                    QualifiedParamList.splitQueryStringByCommasIgnoreEscape(null, value).size()
                        == 1,
                    each.name() + ": give one value, and write a comma within it as \\,");
                values.put(
                    each.meaning(),
                    each.kind() == SearchParamType.STRING
                        ? ParameterUtil.unescape(value)
                        : value.replaceFirst(".*[|/]", ""));
              });
    }
    try {
      return Optional.of(
          ListingSearch.read(
              requireNonNull(KINDS.get(type)), meaning -> values.getOrDefault(meaning, "")));
    } catch (Refusal impossible) {
      return Optional.empty();
    }
  }
}
