package io.referralgateway.partner;

import static java.util.stream.Collectors.toSet;

import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Puts the service and the site by which a message names its recipient where the recipient looks
 * for them.
 */
public final class NamedListings {
  private NamedListings() {}

  /** A service or a site that the request itself has is never replaced. */
  public static Request addTo(Request request, ListedOrganization recipient) {
    Set<String> names = request.recipientNames().stream().map(Listing::fold).collect(toSet());
    Optional<Listing> service = onlyNamed(recipient.services(), names);
    Optional<Listing> site = onlyNamed(recipient.locations(), names);
    if (service.isEmpty() && site.isEmpty()) {
      return request;
    }
    ResourceSet content = request.content().open();
    ServiceRequest order = content.only(ServiceRequest.class);
    service
        .map(found -> new CodeableConcept().setText(found.name()))
        .filter(named -> !Fhir.same(named, order.getCode()))
        .ifPresent(
            named -> {
              if (order.hasCode()) {
                order.addOrderDetail(named);
              } else {
                order.setCode(named);
              }
            });
    site.filter(unused -> !order.hasLocationReference())
        .ifPresent(
            found -> {
              Reference location =
                  content.add(
                      "listed-location", PartnerResources.location(PartnerListings.site(found)));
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
