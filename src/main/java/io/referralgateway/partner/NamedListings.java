package io.referralgateway.partner;

import static java.util.stream.Collectors.toSet;

import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/**
 * The listed service and site by which a message names its recipient.
 *
 * @param service its name; empty where the message names none
 */
public record NamedListings(String service, PartnerSettings.@Nullable Site site) {
  public static final NamedListings NONE = new NamedListings("", null);

  public static NamedListings of(Request request, ListedOrganization recipient) {
    Set<String> names = request.recipientNames().stream().map(Listing::fold).collect(toSet());
    return new NamedListings(
        onlyNamed(recipient.services(), names).map(Listing::name).orElse(""),
        onlyNamed(recipient.locations(), names).map(PartnerListings::site).orElse(null));
  }

  /** Puts them where the recipient looks for them, and replaces nothing that the request has. */
  public Request addTo(Request request) {
    if (equals(NONE)) {
      return request;
    }
    ResourceSet content = request.content().open();
    ServiceRequest order = content.only(ServiceRequest.class);
    Optional.ofNullable(Texts.orNull(service))
        .map(new CodeableConcept()::setText)
        .filter(named -> !Fhir.same(named, order.getCode()))
        .ifPresent(
            named -> {
              if (order.hasCode()) {
                order.addOrderDetail(named);
              } else {
                order.setCode(named);
              }
            });
    Optional.ofNullable(site)
        .filter(unused -> !order.hasLocationReference())
        .ifPresent(
            found -> {
              Reference location = content.add("listed-location", PartnerResources.location(found));
              order.addLocationReference(location);
              content
                  .find(order.getPerformerFirstRep(), PractitionerRole.class)
                  .ifPresent(role -> role.setLocation(null).addLocation(location.copy()));
            });
    return request.withContent(Content.of(content));
  }

  private static Optional<Listing> onlyNamed(List<Listing> listings, Set<String> names) {
    List<Listing> named =
        listings.stream()
            .filter(each -> !each.source().equals(Listing.CONFIGURATION))
            .filter(
                each ->
                    Stream.of(each.id(), each.name(), each.get(ListingField.ALTERNATE_NAME))
                        .map(Listing::fold)
                        .anyMatch(names::contains))
            .toList();
    return named.stream().findFirst().filter(unused -> named.size() == 1);
  }
}
