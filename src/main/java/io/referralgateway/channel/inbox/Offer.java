package io.referralgateway.channel.inbox;

import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.disclosure.AlsoReceives;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A recipient with one of its services at one of its sites. It may have named neither. */
public record Offer(
    Partner recipient,
    PartnerSettings.@Nullable Service service,
    PartnerSettings.@Nullable Site site) {
  /** All that a partner may refer to, in the order of its {@code refers-to}. */
  public static List<Offer> to(Partner referrer, PartnerDirectory directory) {
    return referrer.referring().refersTo().stream()
        .distinct()
        .flatMap(id -> directory.byId(id).stream())
        .flatMap(Offer::of)
        .toList();
  }

  /** What a partner's settings offer. */
  public static Stream<Offer> of(Partner recipient) {
    return eachOrNone(recipient.organisation().services())
        .flatMap(
            service ->
                eachOrNone(recipient.organisation().locations())
                    .map(site -> new Offer(recipient, service.orElse(null), site.orElse(null))));
  }

  /** A service of the directory, at each of its sites. */
  public static Stream<Offer> of(
      Partner recipient, ListedOrganization organization, Listing service) {
    if (service.source().equals(Listing.CONFIGURATION)) {
      return of(recipient)
          .filter(
              offer ->
                  offer.service() == null
                      || Listing.idFor(organization.id(), "service", offer.serviceName())
                          .equals(service.id()));
    }
    List<Listing> sites = organization.sitesOf(service);
    return eachOrNone(sites)
        .map(
            site ->
                new Offer(
                    recipient,
                    new PartnerSettings.Service(null, service.name(), null),
                    site.map(one -> toldApart(one, sites)).orElse(null)));
  }

  /** A key goes by the site's name. */
  private static PartnerSettings.Site toldApart(Listing location, List<Listing> among) {
    PartnerSettings.Site site = PartnerListings.site(location);
    return among.stream().filter(other -> other.name().equals(location.name())).count() == 1
        ? site
        : new PartnerSettings.Site(
            Texts.join(", ", location.name(), location.address()), site.phone(), site.address());
  }

  /**
   * It does not go by position, so a form that was opened before a change of the configuration
   * chooses nothing else.
   */
  public String key() {
    return recipient.id() + "." + Digest.of(serviceName(), siteName()).substring(0, 8);
  }

  public String serviceName() {
    return service == null ? "" : Fhir.words(DefaultService.conceptOf(service));
  }

  public String siteName() {
    return site == null ? "" : site.name();
  }

  public String siteAddress() {
    PartnerSettings.PostalAddress address = site == null ? null : site.address();
    return address == null
        ? ""
        : Texts.joinPresent(", ", Stream.of(address.line(), address.city(), address.postalCode()));
  }

  /** The site, with its address unless that is all of its name. */
  public String place() {
    return siteAddress().startsWith(siteName())
        ? Texts.first(siteAddress(), siteName())
        : Texts.join(", ", siteName(), siteAddress());
  }

  public boolean takesAttachments() {
    return !recipient.receivesMinimum()
        || recipient.receiving().alsoReceives().stream()
            .anyMatch(
                word ->
                    AlsoReceives.named(word).filter(AlsoReceives.ATTACHMENTS::equals).isPresent());
  }

  private static <T> Stream<Optional<T>> eachOrNone(List<T> all) {
    return all.isEmpty() ? Stream.of(Optional.empty()) : all.stream().map(Optional::of);
  }
}
