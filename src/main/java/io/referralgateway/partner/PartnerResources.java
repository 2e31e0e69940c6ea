package io.referralgateway.partner;

import io.referralgateway.referral.content.IdentifierTypes;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.jspecify.annotations.Nullable;

/** What the configuration says of a partner, as FHIR. */
public final class PartnerResources {
  private PartnerResources() {}

  public static Organization organization(Partner partner) {
    Organization organization =
        new Organization()
            .setActive(true)
            .setName(partner.name())
            .setTelecom(phone(partner.organisation().phone()));
    if (partner.organisation().npi() != null) {
      organization
          .addIdentifier()
          .setSystem(IdentifierTypes.NPI_SYSTEM)
          .setValue(partner.organisation().npi());
    }
    return organization;
  }

  public static Location location(PartnerSettings.Site site) {
    Location location =
        new Location()
            .setStatus(Location.LocationStatus.ACTIVE)
            .setName(site.name())
            .setTelecom(phone(site.phone()));
    PartnerSettings.PostalAddress address = site.address();
    if (address != null) {
      location
          .getAddress()
          .addLine(address.line())
          .setCity(address.city())
          .setState(address.state())
          .setPostalCode(address.postalCode())
          .setCountry(address.country());
    }
    return location;
  }

  public static List<ContactPoint> phone(@Nullable String number) {
    List<ContactPoint> telecoms = new ArrayList<>();
    if (number != null && !number.isBlank()) {
      telecoms.add(
          new ContactPoint().setSystem(ContactPoint.ContactPointSystem.PHONE).setValue(number));
    }
    return telecoms;
  }
}
