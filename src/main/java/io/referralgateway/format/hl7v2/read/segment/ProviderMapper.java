package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.ProviderRole;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;

/** PRD and CTD as PractitionerRoles, with their Practitioner, Organization and Location. */
public final class ProviderMapper {
  private final MappingContext context;
  private final Segment prd;
  private final List<Segment> contacts;
  private final ProviderRole role;

  /** The stem of the ids of this provider's resources. */
  private final String stem;

  private ProviderMapper(
      MappingContext context, SegmentGroup group, ProviderRole role, String stem) {
    this.context = context;
    this.prd = group.head();
    this.contacts = group.members("CTD");
    this.role = role;
    this.stem = stem;
  }

  public static void map(MappingContext context, Patient patient, List<SegmentGroup> providers) {
    List<SegmentGroup> others = new ArrayList<>(providers);
    context.request.setRequester(take(context, others, ProviderRole.REFERRING, "referrer").map());
    context.request.addPerformer(
        take(context, others, ProviderRole.REFERRED_TO, "recipient").map());
    for (int i = 0; i < others.size(); i++) {
      SegmentGroup group = others.get(i);
      if (group.head().filled().allMatch(field -> field == 1)) {
        continue;
      }
      Reference provider =
          new ProviderMapper(context, group, ProviderRole.OTHER, "provider-" + (i + 1)).map();
      if (ProviderRole.of(group.head(), context.tables) == ProviderRole.PRIMARY_CARE) {
        patient.addGeneralPractitioner(provider);
      } else {
        context.request.addSupportingInfo(provider);
      }
    }
  }

  /**
   * Takes the first provider of that role from the list. Without one, the organisation stands
   * alone.
   */
  private static ProviderMapper take(
      MappingContext context, List<SegmentGroup> groups, ProviderRole role, String stem) {
    SegmentGroup group =
        groups.stream()
            .filter(each -> ProviderRole.of(each.head(), context.tables) == role)
            .findFirst()
            .orElseGet(() -> new SegmentGroup(Segment.empty("PRD"), List.of()));
    groups.remove(group);
    return new ProviderMapper(context, group, role, stem);
  }

  private Reference map() {
    PractitionerRole result = new PractitionerRole();
    Organization organization = organization();
    if (namesPerson()) {
      Practitioner practitioner =
          new Practitioner()
              .setName(context.demographics.names(prd, 2))
              .setAddress(context.demographics.addresses(prd, 3));
      context.identifiers.ofProvider(prd, 7).forEach(practitioner::addIdentifier);
      result.setPractitioner(context.resources.add(stem + "-practitioner", practitioner));
    } else {
      context.identifiers.ofProvider(prd, 7).forEach(organization::addIdentifier);
      context.demographics.businessAddresses(prd, 3).forEach(organization::addAddress);
    }
    if (!organization.isEmpty() || role != ProviderRole.OTHER) {
      result.setOrganization(
          context.resources.add(stem + "-organization", organization.setActive(true)));
    }
    result
        .setTelecom(context.demographics.telecoms(prd, 5, null))
        .setPeriod(context.times.period(prd, 8, 9));
    if (!result.hasTelecom()) {
      organization.getTelecom().forEach(telecom -> result.addTelecom(telecom.copy()));
    }
    if (role == ProviderRole.OTHER) {
      Field stated = prd.field(1);
      result
          .addCode()
          .setText(
              Texts.orNull(
                  Texts.first(
                      context
                          .tables
                          .entry(CodeTable.PROVIDER_ROLE, stated.get(1))
                          .map(CodeTables.Entry::display)
                          .orElse(""),
                      CodeMapper.words(stated))));
    }
    if (role == ProviderRole.REFERRED_TO) {
      location(organization)
          .ifPresent(
              location -> result.addLocation(context.resources.add(stem + "-location", location)));
    }
    return context.resources.add(stem + "-role", result);
  }

  /** PRD-2 also names services: with no surname, or, for a recipient, with nothing but one. */
  private boolean namesPerson() {
    Field name = prd.field(2);
    if (name.isEmpty()) {
      return role != ProviderRole.REFERRED_TO && !prd.field(7).isEmpty() && prd.field(10).isEmpty();
    }
    return !name.text(1).isEmpty()
        && (role != ProviderRole.REFERRED_TO
            || !Texts.join("", name.text(2), name.text(5), name.text(6)).isEmpty());
  }

  private Organization organization() {
    Organization organization = new Organization().setName(Texts.orNull(organizationName()));
    organization.addIdentifier(context.identifiers.ofOrganization(prd.field(10)));
    organization
        .setAddress(context.demographics.businessAddresses(prd, 11))
        .setTelecom(context.demographics.businessTelecoms(prd, 13));
    contacts.forEach(ctd -> organization.addContact(context.demographics.contact(ctd)));
    PartnerSettings.Organisation sender = context.sender.organisation();
    if (role == ProviderRole.REFERRING && sender.phone() != null && !organization.hasTelecom()) {
      organization
          .addTelecom()
          .setSystem(ContactPoint.ContactPointSystem.PHONE)
          .setValue(sender.phone());
    }
    if (role == ProviderRole.REFERRING && sender.npi() != null && prd.field(10).isEmpty()) {
      organization.addIdentifier().setSystem(IdentifierTypes.NPI_SYSTEM).setValue(sender.npi());
    }
    return organization;
  }

  private String organizationName() {
    String stated =
        Texts.first(
            prd.field(10).text(1),
            namesPerson() ? "" : Texts.join(" ", prd.field(2).text(1), prd.field(2).text(2)));
    Segment msh = context.message.header();
    return switch (role) {
      case REFERRING ->
          stated.isEmpty() && context.sender.isConfigured()
              ? context.sender.name()
              : Texts.first(stated, placeName(), context.sender.name());
      case REFERRED_TO ->
          Texts.first(stated, placeName(), msh.field(6).text(1), msh.field(5).text(1));
      case PRIMARY_CARE, OTHER -> Texts.first(stated, placeName());
    };
  }

  private String placeName() {
    Field place = prd.field(4);
    return Texts.first(place.text(9), place.get(4), place.text(1));
  }

  private Optional<Location> location(Organization organization) {
    Optional<Address> address =
        context.demographics.addresses(prd, 3).stream()
            .findFirst()
            .or(() -> organization.getAddress().stream().findFirst().map(Address::copy));
    if (placeName().isEmpty() && address.isEmpty()) {
      return Optional.empty();
    }
    Location location =
        new Location().setName(placeName().isEmpty() ? organization.getName() : placeName());
    address.ifPresent(location::setAddress);
    return Optional.of(location.setManagingOrganization(ResourceSet.referenceTo(organization)));
  }
}
