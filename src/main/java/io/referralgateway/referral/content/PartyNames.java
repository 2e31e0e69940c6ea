package io.referralgateway.referral.content;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;

/** What people and organisations are called. A name that is not known is empty. */
public final class PartyNames {
  private PartyNames() {}

  public static String of(Patient patient) {
    return of(patient.getName());
  }

  /** The person and the organisation of a role, as far as they are known. */
  public static String of(PractitionerRole role, ResourceSet resources) {
    return ValueWords.join(
        ", ",
        resources
            .find(role.getPractitioner(), Practitioner.class)
            .map(person -> of(person.getName()))
            .orElse(role.getPractitioner().getDisplay()),
        resources
            .find(role.getOrganization(), Organization.class)
            .map(Organization::getName)
            .orElse(role.getOrganization().getDisplay()));
  }

  /** For any person, organisation or place. */
  public static String of(Resource party, ResourceSet resources) {
    if (party instanceof PractitionerRole role) {
      return of(role, resources);
    }
    if (party instanceof RelatedPerson person) {
      return ValueWords.join(
          ", ", of(person.getName()), ValueWords.PLAIN.of(person.getRelationship()));
    }
    List<Base> names = ElementWalker.values(party, "name");
    return party instanceof Patient || party instanceof Practitioner
        ? of(names.stream().map(HumanName.class::cast).toList())
        : ValueWords.PLAIN.of(names);
  }

  private static String of(List<HumanName> names) {
    return requireNonNullElse(CurrentValues.name(names).getNameAsSingleString(), "");
  }
}
