package io.referralgateway.format.hsds;

import static io.referralgateway.partner.listing.ListingField.ALTERNATE_NAME;
import static io.referralgateway.partner.listing.ListingField.APPLICATION_PROCESS;
import static io.referralgateway.partner.listing.ListingField.AREA;
import static io.referralgateway.partner.listing.ListingField.ASSURED_DATE;
import static io.referralgateway.partner.listing.ListingField.CAPACITY;
import static io.referralgateway.partner.listing.ListingField.DESCRIPTION;
import static io.referralgateway.partner.listing.ListingField.DOCUMENTS;
import static io.referralgateway.partner.listing.ListingField.ELIGIBILITY;
import static io.referralgateway.partner.listing.ListingField.EMAIL;
import static io.referralgateway.partner.listing.ListingField.FEES;
import static io.referralgateway.partner.listing.ListingField.HOURS;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.MAXIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.MINIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.PHONE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.PartnerResources;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.HealthcareService;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;

/** A listing as a FHIR resource, with the listing's id. */
public final class ListingResources {
  private ListingResources() {}

  public static Resource of(Listing listing, ListedOrganization organization) {
    Reference owner =
        new Reference("Organization/" + organization.id()).setDisplay(organization.name());
    Resource resource =
        switch (listing.kind()) {
          case ORGANIZATION ->
              new Organization()
                  .setActive(true)
                  .setName(listing.name())
                  .setTelecom(telecom(listing))
                  .setAlias(
                      listing.list(ALTERNATE_NAME).stream()
                          .map(StringType::new)
                          .collect(Collectors.toList()));
          case LOCATION ->
              PartnerResources.location(PartnerListings.site(listing))
                  .setManagingOrganization(owner);
          case SERVICE -> service(listing, organization).setProvidedBy(owner);
        };
    return resource.setIdElement(new IdType(resource.fhirType(), listing.id()));
  }

  private static HealthcareService service(Listing listing, ListedOrganization organization) {
    HealthcareService service =
        new HealthcareService()
            .setActive(listing.isOffered())
            .setName(listing.name())
            .setComment(Texts.orNull(listing.get(DESCRIPTION)))
            .setTelecom(telecom(listing))
            .setExtraDetails(
                Texts.orNull(
                    Stream.of(
                            POSTAL_CODES,
                            AREA,
                            MINIMUM_AGE,
                            MAXIMUM_AGE,
                            HOURS,
                            FEES,
                            APPLICATION_PROCESS,
                            DOCUMENTS,
                            CAPACITY,
                            ASSURED_DATE)
                        .filter(listing.values()::containsKey)
                        .map(field -> field.label() + ": " + String.join("; ", listing.list(field)))
                        .collect(joining("\n\n"))));
    listing
        .list(NEEDS)
        .forEach(
            need ->
                service.addCategory(
                    Fhir.concept(Feedback.SDOH_CODES, need).setText(Needs.name(need))));
    listing
        .list(LANGUAGES)
        .forEach(
            language ->
                service.addCommunication(
                    (Languages.isCode(language)
                            ? Fhir.concept(PatientCodes.LANGUAGES, language)
                            : new CodeableConcept())
                        .setText(Languages.name(language))));
    organization
        .sitesOf(listing)
        .forEach(
            site ->
                service.addLocation(
                    new Reference("Location/" + site.id()).setDisplay(site.name())));
    listing
        .list(ELIGIBILITY)
        .forEach(words -> service.addEligibility().setComment(Texts.orNull(words)));
    return service;
  }

  private static List<ContactPoint> telecom(Listing listing) {
    List<ContactPoint> all = new ArrayList<>();
    listing.list(PHONE).forEach(number -> all.addAll(PartnerResources.phone(number)));
    listing
        .list(EMAIL)
        .forEach(
            address ->
                all.add(
                    new ContactPoint()
                        .setSystem(ContactPoint.ContactPointSystem.EMAIL)
                        .setValue(address)));
    listing
        .link()
        .ifPresent(
            url ->
                all.add(
                    new ContactPoint()
                        .setSystem(ContactPoint.ContactPointSystem.URL)
                        .setValue(url)));
    return all;
  }
}
