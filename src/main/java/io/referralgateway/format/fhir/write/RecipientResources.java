package io.referralgateway.format.fhir.write;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerResources;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/**
 * The recipient's own resources. A configured recipient's organisation and locations come from the
 * configuration, and have the same ids in every referral, so that it can search by them.
 */
public final class RecipientResources {
  private static final String SHARED = "partner-";

  private final Referral referral;
  private final Partner recipient;

  RecipientResources(Referral referral, Partner recipient) {
    this.referral = referral;
    this.recipient = recipient;
  }

  public static Reference organizationOf(Partner partner) {
    return new Reference("Organization/" + sharedId(partner, SHARED + "organization"));
  }

  /** The ids of the published resources that belong to the partner and not to one referral. */
  public static Set<String> sharedIds(Partner partner) {
    return Stream.concat(
            Stream.of(SHARED + "organization"),
            partner.organisation().locations().stream().map(RecipientResources::locationId))
        .map(id -> sharedId(partner, id))
        .collect(Collectors.toSet());
  }

  String publishedId(String contentId) {
    return contentId.startsWith(SHARED)
        ? sharedId(recipient, contentId)
        : referral.publishedId(contentId);
  }

  void putInto(ResourceSet content, Remarks remarks) {
    ServiceRequest request = content.only(ServiceRequest.class);
    PractitionerRole role =
        content.find(request.getPerformerFirstRep(), PractitionerRole.class).orElseThrow();
    if (recipient.isConfigured()) {
      if (referral.request().recipientNames().stream().noneMatch(recipient::answersTo)) {
        setAside(role, request, content, remarks);
      }
      configure(role, request, content, remarks);
    }
    if (!request.hasLocationReference()) {
      role.getLocation().forEach(location -> request.addLocationReference(location.copy()));
    }
  }

  /**
   * The provider that the message names is not known to work for this recipient, so is only quoted.
   */
  private void setAside(
      PractitionerRole role, ServiceRequest request, ResourceSet content, Remarks remarks) {
    if (role.hasPractitioner() || role.hasLocation() || role.hasTelecom()) {
      String named =
          ValueWords.join(
              ", ",
              PartyNames.of(role, content),
              request.hasLocationReference() ? "" : otherSites(role, content));
      if (!named.isEmpty()) {
        request.addNote().setText("The referrer addressed this referral to: " + named);
      }
      remarks.add(
          "recipient",
          "the referred-to provider is not known as "
              + recipient.id()
              + ", so only the name goes, in a note; see "
              + recipient.key("aliases"));
    }
    role.setPractitioner(null).setLocation(null).setTelecom(null).setPeriod(null);
  }

  /** The role's locations that are no site of the configuration, and say more than its name. */
  private String otherSites(PractitionerRole role, ResourceSet content) {
    String organization =
        content
            .find(role.getOrganization(), Organization.class)
            .map(Organization::getName)
            .orElse("");
    return role.getLocation().stream()
        .flatMap(link -> content.find(link, Location.class).stream())
        .filter(location -> !isConfigured(location) && !organization.equals(location.getName()))
        .map(location -> ValueWords.PLAIN.of(ElementWalker.values(location, "name", "address")))
        .collect(joining("; "));
  }

  private boolean isConfigured(Location location) {
    return siteNamed(location.getName()).isPresent();
  }

  /** The site that the request names, else one by which it names its recipient, else the first. */
  private Optional<PartnerSettings.Site> site(
      ServiceRequest request, PractitionerRole role, ResourceSet content) {
    return Stream.concat(
            Stream.concat(request.getLocationReference().stream(), role.getLocation().stream())
                .map(link -> nameOf(link, content)),
            referral.request().recipientNames().stream())
        .flatMap(name -> siteNamed(name).stream())
        .findFirst()
        .or(() -> recipient.organisation().locations().stream().findFirst());
  }

  private Optional<PartnerSettings.Site> siteNamed(@Nullable String name) {
    return recipient.organisation().locations().stream()
        .filter(site -> site.name().equalsIgnoreCase(name))
        .findFirst();
  }

  private static String nameOf(Reference site, ResourceSet content) {
    return content
        .find(site, Location.class)
        .map(Location::getName)
        .orElse(Fhir.text(site.getDisplayElement()));
  }

  /**
   * A Location that a FHIR referrer has sent is kept, unless the configuration has that site. Any
   * other format only names a place, so there the configured site goes, with a note.
   */
  private void place(
      PractitionerRole role, ServiceRequest request, ResourceSet content, Remarks remarks) {
    Optional<PartnerSettings.Site> site = site(request, role, content);
    boolean sentAsFhir = referral.request().format() == Format.FHIR;
    List<Reference> kept =
        (request.hasLocationReference() || !sentAsFhir
                ? request.getLocationReference()
                : role.getLocation())
            .stream()
                .filter(link -> siteNamed(nameOf(link, content)).isEmpty())
                .map(Reference::copy)
                .collect(Collectors.toCollection(ArrayList::new));
    request.setLocationReference(kept);

    if (site.isEmpty()) {
      return;
    }
    String others = kept.isEmpty() ? otherSites(role, content) : "";
    if (!kept.isEmpty() || !others.isEmpty()) {
      remarks.add(
          "location",
          "the site that the referral names is not among "
              + recipient.key("locations")
              + (kept.isEmpty() ? ", so it goes in a note" : "; it goes as it came"));
    }
    if (!others.isEmpty()) {
      request.addNote().setText("The referrer named the site: " + others);
    }
    role.setLocation(null);
    if (kept.stream().noneMatch(Reference::hasReference)) {
      Reference configured =
          content.add(locationId(site.get()), PartnerResources.location(site.get()));
      role.addLocation(configured);
      request.addLocationReference(configured.copy());
    } else {
      kept.stream().filter(Reference::hasReference).forEach(link -> role.addLocation(link.copy()));
    }
  }

  private void configure(
      PractitionerRole role, ServiceRequest request, ResourceSet content, Remarks remarks) {
    place(role, request, content, remarks);
    String stated = role.getOrganization().getReference();
    PartnerSettings.Organisation settings = recipient.organisation();
    role.setOrganization(
        content.add(SHARED + "organization", PartnerResources.organization(recipient)));
    if (!role.hasTelecom()) {
      role.setTelecom(PartnerResources.phone(settings.phone()));
    }
    role.getLocation().stream()
        .flatMap(link -> content.find(link, Location.class).stream())
        .filter(
            location ->
                !location.hasManagingOrganization()
                    || stated.equals(location.getManagingOrganization().getReference()))
        .forEach(location -> location.setManagingOrganization(role.getOrganization().copy()));
  }

  private static String locationId(PartnerSettings.Site site) {
    return SHARED + "location-" + Digest.of(site.name());
  }

  private static String sharedId(Partner partner, String contentId) {
    return UUID.nameUUIDFromBytes((partner.id() + "/" + contentId).getBytes(UTF_8)).toString();
  }
}
