package io.referralgateway.format.cda.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.Oids;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;

/** The referrer and the recipient as PractitionerRoles. */
final class PartyMapper {

  private PartyMapper() {}

  static void map(CdaReader reader) {
    reader.request.setRequester(referrer(reader)).addPerformer(recipient(reader));
  }

  /**
   * Most documents have a program as their author, so the referrer is looked for among the people
   * who are responsible for the document.
   */
  private static Reference referrer(CdaReader reader) {
    Xml root = reader.document.root();
    Xml entity =
        Stream.of(
                ReasonMapper.referralActs(reader.document).stream()
                    .flatMap(act -> act.all("author/assignedAuthor").stream()),
                root.all("componentOf/encompassingEncounter/encounterParticipant").stream()
                    .filter(each -> each.get("typeCode").equals("REF"))
                    .map(each -> each.first("assignedEntity")),
                root.all("author/assignedAuthor").stream(),
                root.all("legalAuthenticator/assignedEntity").stream(),
                root
                    .all("componentOf/encompassingEncounter/responsibleParty/assignedEntity")
                    .stream())
            .flatMap(Function.identity())
            .filter(each -> !reader.demographics.names(each.first("assignedPerson")).isEmpty())
            .findFirst()
            .orElseGet(() -> Xml.of(""));
    Xml stated =
        Stream.of(
                entity.all("representedOrganization"),
                root.all("author/assignedAuthor/representedOrganization"),
                root.all("recordTarget/patientRole/providerOrganization"),
                root.all("custodian/assignedCustodian/representedCustodianOrganization"))
            .flatMap(List::stream)
            .filter(each -> CdaValues.part(each, "name") != null)
            .findFirst()
            .orElseGet(() -> Xml.of(""));
    Organization organization = organization(reader, stated);
    PartnerSettings.Organisation own = reader.sender.organisation();
    if (!organization.hasName()) {
      organization.setName(Texts.orNull(reader.sender.name()));
    }
    if (!organization.hasTelecom() && own.phone() != null) {
      organization
          .addTelecom()
          .setSystem(ContactPoint.ContactPointSystem.PHONE)
          .setValue(own.phone());
    }
    return role(reader, "referrer", entity, entity.first("assignedPerson"), organization);
  }

  private static Reference recipient(CdaReader reader) {
    Xml entity = recipients(reader.document).findFirst().orElseGet(() -> Xml.of(""));
    return role(
        reader,
        "recipient",
        entity,
        personOf(entity),
        organization(reader, organizationOf(entity)));
  }

  /**
   * The performers of the referral act, then the document's primary recipients. Somebody who only
   * gets a copy does not count.
   */
  private static Stream<Xml> recipients(CdaDocument document) {
    return Stream.concat(
        ReasonMapper.referralActs(document).stream()
            .flatMap(act -> act.all("performer/assignedEntity").stream()),
        document.root().all("informationRecipient").stream()
            .filter(each -> !each.get("typeCode").equals("TRC"))
            .map(each -> each.first("intendedRecipient")));
  }

  private static Xml personOf(Xml entity) {
    return entity.first(
        entity.name().equals("assignedEntity") ? "assignedPerson" : "informationRecipient");
  }

  private static Xml organizationOf(Xml entity) {
    return entity.first(
        entity.name().equals("assignedEntity")
            ? "representedOrganization"
            : "receivedOrganization");
  }

  /** Everything by which the document may name its recipient, the most specific first. */
  static List<String> recipientNames(CdaReader reader) {
    return recipients(reader.document)
        .flatMap(
            entity ->
                Stream.of(
                        Stream.of(entity, organizationOf(entity))
                            .flatMap(owner -> owner.all("id").stream())
                            .filter(id -> id.get("root").equals(Oids.NPI))
                            .map(id -> id.get("extension")),
                        Stream.of(entity, organizationOf(entity))
                            .flatMap(owner -> reader.demographics.telecoms(owner, false).stream())
                            .map(ContactPoint::getValue)
                            .filter(value -> value.contains("@")),
                        CdaValues.texts(organizationOf(entity), "name"),
                        reader.demographics.names(personOf(entity)).stream()
                            .map(
                                name ->
                                    Texts.join(
                                        " ",
                                        name.hasGiven() ? name.getGiven().get(0).getValue() : "",
                                        requireNonNullElse(name.getFamily(), ""),
                                        requireNonNullElse(name.getText(), ""))))
                    .flatMap(Function.identity()))
        .filter(name -> !name.isEmpty())
        .distinct()
        .toList();
  }

  static Organization organization(CdaReader reader, Xml stated) {
    return new Organization()
        .setActive(true)
        .setName(CdaValues.part(stated, "name"))
        .setIdentifier(reader.values.identifiers(stated, stated.name()))
        .setAddress(reader.demographics.addresses(stated, false))
        .setTelecom(reader.demographics.telecoms(stated, false));
  }

  private static Reference role(
      CdaReader reader, String stem, Xml entity, Xml person, Organization organization) {
    PractitionerRole role =
        new PractitionerRole().setTelecom(reader.demographics.telecoms(entity, false));
    List<HumanName> names = reader.demographics.names(person);
    if (!names.isEmpty()) {
      role.setPractitioner(
          reader.resources.add(
              stem + "-practitioner",
              new Practitioner()
                  .setName(names)
                  .setIdentifier(reader.values.identifiers(entity, entity.name()))
                  .setAddress(reader.demographics.addresses(entity, false))));
    }
    if (!role.hasTelecom()) {
      organization.getTelecom().forEach(telecom -> role.addTelecom(telecom.copy()));
    }
    return reader.resources.add(
        stem + "-role",
        role.setOrganization(reader.resources.add(stem + "-organization", organization)));
  }
}
