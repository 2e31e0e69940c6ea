package io.referralgateway.partner.listing;

import static java.util.stream.Collectors.toSet;

import io.referralgateway.text.Texts;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** An organisation's listing with those of its services and locations, the retired ones too. */
public record ListedOrganization(Listing own, List<Listing> services, List<Listing> locations) {
  /** Of listings that have one organisation, whose own is among them. */
  public static ListedOrganization of(Collection<Listing> all) {
    Function<Listing.Kind, List<Listing>> ofKind =
        kind ->
            all.stream()
                .filter(each -> each.kind() == kind)
                .sorted(
                    Comparator.comparing(Listing::name, String.CASE_INSENSITIVE_ORDER)
                        .thenComparing(Listing::id))
                .toList();
    return new ListedOrganization(
        ofKind.apply(Listing.Kind.ORGANIZATION).get(0),
        ofKind.apply(Listing.Kind.SERVICE),
        ofKind.apply(Listing.Kind.LOCATION));
  }

  public String id() {
    return own.id();
  }

  public String name() {
    return own.name();
  }

  public Stream<Listing> all() {
    return Stream.of(List.of(own), services, locations).flatMap(List::stream);
  }

  public List<Listing> offered() {
    return services.stream().filter(Listing::isOffered).toList();
  }

  public Optional<Listing> part(Listing.Kind kind, String id) {
    return all().filter(each -> each.kind() == kind && each.id().equals(id)).findFirst();
  }

  public ListedOrganization with(Listing changed) {
    return of(
        Stream.concat(
                all()
                    .filter(
                        each -> each.kind() != changed.kind() || !each.id().equals(changed.id())),
                Stream.of(changed))
            .toList());
  }

  public List<Listing> sitesOf(Listing service) {
    List<String> ids = service.list(ListingField.SITES);
    return locations.stream().filter(site -> !site.retired() && ids.contains(site.id())).toList();
  }

  /** The service's own, or else the organisation's. */
  public String contact(Listing service, ListingField field) {
    return Texts.first(service.get(field), own.get(field));
  }

  /** The organisation's e-mail address, or else the one that all its services with any have. */
  public Optional<String> email() {
    Set<String> ofServices =
        offered().stream()
            .map(service -> service.get(ListingField.EMAIL))
            .filter(each -> !each.isEmpty())
            .collect(toSet());
    return Optional.ofNullable(Texts.orNull(own.get(ListingField.EMAIL)))
        .or(() -> ofServices.stream().findFirst().filter(unused -> ofServices.size() == 1));
  }

  /** What a referral may call it: by its own names and id, or those of a service. */
  public Stream<String> names() {
    return Stream.concat(Stream.of(own), offered().stream())
        .flatMap(each -> Stream.of(each.id(), each.name(), each.get(ListingField.ALTERNATE_NAME)))
        .filter(name -> !name.isEmpty())
        .distinct();
  }
}
