package io.referralgateway.partner;

import static io.referralgateway.partner.listing.ListingField.ADDRESS;
import static io.referralgateway.partner.listing.ListingField.CITY;
import static io.referralgateway.partner.listing.ListingField.COUNTRY;
import static io.referralgateway.partner.listing.ListingField.NAME;
import static io.referralgateway.partner.listing.ListingField.PHONE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODE;
import static io.referralgateway.partner.listing.ListingField.SITES;
import static io.referralgateway.partner.listing.ListingField.STATE;
import static io.referralgateway.partner.listing.ListingField.STATUS;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Strings;
import com.google.common.collect.Maps;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Goes between a partner's settings and the directory's listings. */
public final class PartnerListings {
  private PartnerListings() {}

  /** The listing that its settings or its own id name. */
  public static Optional<String> tiedTo(Partner partner) {
    return Optional.of(requireNonNullElse(partner.organisation().listing(), partner.id()))
        .filter(Listing::isId)
        .map(id -> id.toLowerCase(Locale.ROOT));
  }

  public static String idOf(Partner partner) {
    return tiedTo(partner).orElseGet(() -> Listing.idFor("partner", partner.id()));
  }

  /** What the configuration says of a partner that is tied to no listing. */
  public static ListedOrganization of(Partner partner) {
    String id = idOf(partner);
    Listing own =
        listing(
            Listing.Kind.ORGANIZATION,
            id,
            id,
            Map.of(
                NAME, partner.name(), PHONE, Strings.nullToEmpty(partner.organisation().phone())));
    List<Listing> sites =
        partner.organisation().locations().stream().map(site -> location(site, id)).toList();
    String siteIds = ListingValues.lines(sites.stream().map(Listing::id));
    List<String> offered =
        partner.organisation().services().stream()
            .map(service -> Fhir.words(DefaultService.conceptOf(service)))
            .toList();
    Stream<Listing> services =
        (offered.isEmpty() ? List.of(partner.name()) : offered)
            .stream()
                .map(
                    name ->
                        listing(
                            Listing.Kind.SERVICE,
                            Listing.idFor(id, "service", name),
                            id,
                            Map.of(NAME, name, STATUS, Listing.ACTIVE, SITES, siteIds)));
    return ListedOrganization.of(
        Stream.of(Stream.of(own), services, sites.stream())
            .flatMap(each -> each)
            .collect(Collectors.toMap(Listing::id, each -> each, (first, sameName) -> first))
            .values());
  }

  public static PartnerSettings.Site site(Listing location) {
    return new PartnerSettings.Site(
        location.name(),
        location.list(PHONE).stream().findFirst().orElse(null),
        location.address().isEmpty()
            ? null
            : new PartnerSettings.PostalAddress(
                Texts.orNull(location.get(ADDRESS)),
                Texts.orNull(location.get(CITY)),
                Texts.orNull(location.get(STATE)),
                Texts.orNull(location.get(POSTAL_CODE)),
                Texts.orNull(location.get(COUNTRY))));
  }

  private static Listing location(PartnerSettings.Site site, String organization) {
    Map<ListingField, @Nullable String> values = new HashMap<>();
    values.put(NAME, site.name());
    values.put(PHONE, site.phone());
    Optional.ofNullable(site.address())
        .ifPresent(
            address -> {
              values.put(ADDRESS, address.line());
              values.put(CITY, address.city());
              values.put(STATE, address.state());
              values.put(POSTAL_CODE, address.postalCode());
              values.put(COUNTRY, address.country());
            });
    return listing(
        Listing.Kind.LOCATION,
        Listing.idFor(organization, "location", site.name()),
        organization,
        Maps.toMap(values.keySet(), field -> Strings.nullToEmpty(values.get(field))));
  }

  private static Listing listing(
      Listing.Kind kind, String id, String organization, Map<ListingField, String> values) {
    return Listing.of(kind, id, organization, Listing.CONFIGURATION, values);
  }
}
