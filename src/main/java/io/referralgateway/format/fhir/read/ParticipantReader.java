package io.referralgateway.format.fhir.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.HealthcareService;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** The referrer and the recipient, which the guides give as a role, a person or an organisation. */
final class ParticipantReader {
  private final ResourceImporter importer;

  private final Remarks remarks;

  ParticipantReader(ResourceImporter importer, Remarks remarks) {
    this.importer = importer;
    this.remarks = remarks;
  }

  /**
   * Adds the role that these links describe between them, and gives it. It always has an
   * organisation.
   *
   * @param defaultName for the organisation, where the message has none
   */
  PractitionerRole role(String stem, List<Reference> links, @Nullable String defaultName) {
    ResourceSet resources = importer.resources();
    List<Resource> found =
        links.stream().flatMap(link -> importer.find(link, Resource.class).stream()).toList();
    Optional<Resource> stated =
        found.stream().filter(PractitionerRole.class::isInstance).findFirst();
    PractitionerRole role = new PractitionerRole();
    if (stated.isPresent()) {
      role =
          resources
              .find(importer.add(stem + "-role", stated.get()), PractitionerRole.class)
              .orElseThrow();
    } else {
      resources.add(stem + "-role", role);
    }
    for (Resource other : found) {
      if (other instanceof Practitioner && !role.getPractitioner().hasReference()) {
        role.setPractitioner(importer.add(other));
      } else if (other instanceof Organization && !role.getOrganization().hasReference()) {
        role.setOrganization(importer.add(other));
      }
    }
    if (!role.getOrganization().hasReference()) {
      String name =
          Stream.concat(
                  Stream.of(role.getOrganization()),
                  links.stream().filter(link -> isOf(link, "Organization")))
              .map(Reference::getDisplay)
              .filter(Objects::nonNull)
              .findFirst()
              .orElse(defaultName);
      role.setOrganization(
          resources.add(stem + "-organization", new Organization().setActive(true).setName(name)));
    }
    if (!role.getPractitioner().hasReference()) {
      role.setPractitioner(
          Stream.concat(
                  Stream.of(role.getPractitioner()),
                  links.stream()
                      .filter(
                          link ->
                              isOf(link, "Practitioner")
                                  || (stated.isEmpty() && isOf(link, "PractitionerRole"))))
              .filter(link -> link.hasDisplay() || link.hasIdentifier())
              .findFirst()
              .map(link -> resources.add(stem + "-practitioner", described(link)))
              .orElse(null));
    }
    if (role.getLocation().removeIf(location -> !location.hasReference())) {
      remarks.add("PractitionerRole.location", "a site that is not in the message is left out");
    }
    if (role.hasEndpoint()) {
      remarks.add(
          "PractitionerRole.endpoint",
          "it is left out, since partners reach each other through the gateway");
      role.setEndpoint(null);
    }
    return role;
  }

  /** Everything by which the message may name the holder of a role, the most specific first. */
  List<String> names(PractitionerRole role, List<Reference> links) {
    ResourceSet resources = importer.resources();
    Optional<Organization> organization =
        resources.find(role.getOrganization(), Organization.class);
    Optional<Practitioner> person = resources.find(role.getPractitioner(), Practitioner.class);
    return Stream.of(
            links.stream().map(link -> link.getIdentifier().getValue()),
            organization.stream()
                .flatMap(found -> found.getIdentifier().stream())
                .map(Identifier::getValue),
            organization.stream().map(Organization::getName),
            person.stream()
                .flatMap(found -> found.getIdentifier().stream())
                .map(Identifier::getValue),
            person.stream()
                .flatMap(found -> found.getName().stream())
                .map(HumanName::getNameAsSingleString),
            role.getLocation().stream()
                .flatMap(link -> resources.find(link, Location.class).stream())
                .map(Location::getName),
            links.stream()
                .flatMap(link -> importer.find(link, HealthcareService.class).stream())
                .flatMap(
                    service -> Stream.of(service.getName(), service.getProvidedBy().getDisplay())),
            links.stream().map(Reference::getDisplay),
            links.stream()
                .map(Reference::getReference)
                .filter(link -> link != null && !link.startsWith("urn:"))
                .map(IncomingBundle::idOf))
        .flatMap(Function.identity())
        .filter(name -> name != null && !name.isBlank())
        .distinct()
        .toList();
  }

  private static boolean isOf(Reference link, String type) {
    return link.getReference() == null
        ? type.equals(requireNonNullElse(link.getType(), "Organization"))
        : IncomingBundle.typeAndId(link.getReference()).startsWith(type + "/");
  }

  private static Practitioner described(Reference link) {
    Practitioner practitioner = new Practitioner().addIdentifier(link.getIdentifier().copy());
    practitioner.addName().setText(link.getDisplay());
    return practitioner;
  }
}
