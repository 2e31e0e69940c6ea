package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.addresses;
import static io.referralgateway.format.cda.write.CdaElements.ids;
import static io.referralgateway.format.cda.write.CdaElements.names;
import static io.referralgateway.format.cda.write.CdaElements.telecoms;
import static io.referralgateway.format.cda.write.CdaElements.text;
import static io.referralgateway.format.cda.write.CdaElements.time;
import static io.referralgateway.format.cda.write.CdaElements.unknown;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;

/** The people and organisations of the US Realm header, in the order that the schema gives them. */
record CdaHeader(ClinicalContent content, Partner referrer, Partner recipient, String written) {

  Xml recordTarget() {
    Patient patient = content.patient();
    content
        .carried()
        .carry(patient, "identifier", "name", "gender", "birthDate", "address", "telecom");
    Xml person =
        Xml.of("patient")
            .add(names(patient.getName().stream().map(CdaHeader::inParts).toList()))
            .add(
                gender(patient),
                time("birthTime", patient.getBirthDateElement().getValueAsString()))
            .add(omb(patient, "race", "raceCode"))
            .add(omb(patient, "ethnicity", "ethnicGroupCode"));
    for (Patient.PatientCommunicationComponent spoken : patient.getCommunication()) {
      if (Fhir.text(spoken.getLanguage().getCodingFirstRep().getCodeElement()).matches("\\S+")) {
        if (!spoken.hasExtension()) {
          content.carried().carry(spoken);
        }
        person.add(
            Xml.of("languageCommunication")
                .add(
                    Xml.of(
                        "languageCode", "code", spoken.getLanguage().getCodingFirstRep().getCode()),
                    Xml.of("preferenceInd", "value", String.valueOf(spoken.getPreferred()))));
      }
    }
    return Xml.of("recordTarget")
        .add(
            Xml.of("patientRole")
                .add(ids(patient.getIdentifier(), referrer))
                .add(addresses(patient.getAddress()))
                .add(telecoms(patient.getTelecom()))
                .add(person));
  }

  /**
   * A patient's name must have its parts. One that is only a text stands whole as the family name.
   */
  private static HumanName inParts(HumanName name) {
    return name.hasGiven() || name.getFamily() != null
        ? name
        : name.copy().setFamily(name.getText());
  }

  private static Xml gender(Patient patient) {
    String code =
        Map.of("female", "F", "male", "M", "other", "UN")
            .get(requireNonNullElse(patient.getGenderElement().getValueAsString(), ""));
    return code == null
        ? unknown("administrativeGenderCode")
        : Xml.of("administrativeGenderCode", "code", code, "codeSystem", "2.16.840.1.113883.5.1");
  }

  /** CDA has room for one category, and its extension for the others. "Not known" is none. */
  private Stream<Xml> omb(Patient patient, String extension, String name) {
    content
        .carried()
        .carryAll(PatientCodes.saidByCategories(patient, extension, Integer.MAX_VALUE));
    List<Coding> stated = PatientCodes.categories(patient, extension);
    List<Xml> codes = new ArrayList<>();
    for (Coding coding : stated) {
      if (Fhir.text(coding.getCodeElement()).matches("\\d{4}-\\d")) {
        codes.add(
            (codes.isEmpty()
                    ? Xml.of(name)
                    : Xml.of("sdtc:" + name, "xmlns:sdtc", "urn:hl7-org:sdtc"))
                .with("code", coding.getCode())
                .with("codeSystem", "2.16.840.1.113883.6.238")
                .with("displayName", coding.getDisplay()));
      }
    }
    boolean asked = stated.stream().anyMatch(coding -> "ASKU".equals(coding.getCode()));
    return codes.isEmpty()
        ? Stream.of(Xml.of(name, "nullFlavor", asked ? "ASKU" : "UNK"))
        : codes.stream();
  }

  /** The gateway wrote the document, and nobody has signed it. The referrer is named beside it. */
  Stream<Xml> authors(boolean isRequest) {
    CarriedElements carried = content.carried();
    Xml program =
        author(
            Stream.of(
                Xml.of("id", "nullFlavor", "NA"),
                unknown("addr"),
                unknown("telecom"),
                Xml.of("assignedAuthoringDevice")
                    .add(
                        text("manufacturerModelName", "Referral Gateway"),
                        text("softwareName", "Referral Gateway")),
                organization("representedOrganization", isRequest ? referring() : receiving())));
    Optional<Xml> person =
        person()
            .filter(unused -> isRequest)
            .map(
                found ->
                    author(
                        Stream.of(
                                ids(carried.carryAll(found.getIdentifier()), referrer),
                                addresses(carried.carryAll(found.getAddress())),
                                telecoms(carried.carryAll(role().getTelecom())),
                                Stream.of(
                                    Xml.of("assignedPerson")
                                        .add(names(carried.carryAll(found.getName()))),
                                    organization("representedOrganization", referring())))
                            .flatMap(Function.identity())));
    return Stream.concat(person.stream(), Stream.of(program));
  }

  private Xml author(Stream<Xml> parts) {
    return Xml.of("author").add(time("time", written), Xml.of("assignedAuthor").add(parts));
  }

  /** A custodian has one telecom and one address at most. */
  Xml custodian(boolean isRequest) {
    Organization keeper = (isRequest ? referring() : receiving()).copy();
    keeper
        .setTelecom(keeper.getTelecom().stream().limit(1).toList())
        .setAddress(keeper.getAddress().stream().limit(1).toList());
    return Xml.of("custodian")
        .add(
            Xml.of("assignedCustodian")
                .add(organization("representedCustodianOrganization", keeper)));
  }

  Xml reader(boolean isRequest) {
    List<HumanName> names =
        person().filter(unused -> !isRequest).map(Practitioner::getName).orElse(List.of());
    return Xml.of("informationRecipient")
        .add(
            Xml.of("intendedRecipient")
                .add(
                    Xml.of("informationRecipient").add(names(names)),
                    organization("receivedOrganization", isRequest ? receiving() : referring())));
  }

  private Xml organization(String name, Organization organization) {
    content.carried().carry(organization, "identifier", "name", "telecom", "address");
    return Xml.of(name)
        .add(ids(organization.getIdentifier(), referrer))
        .add(text("name", organization.getName()))
        .add(telecoms(organization.getTelecom()))
        .add(addresses(organization.getAddress()));
  }

  private PractitionerRole role() {
    return content
        .resources()
        .find(content.request().getRequester(), PractitionerRole.class)
        .orElseThrow();
  }

  private Optional<Practitioner> person() {
    return content.resources().find(role().getPractitioner(), Practitioner.class);
  }

  private Organization referring() {
    return content
        .resources()
        .find(role().getOrganization(), Organization.class)
        .orElseGet(() -> new Organization().setName(referrer.name()));
  }

  private Organization receiving() {
    Organization organization = new Organization().setName(recipient.name());
    Optional.ofNullable(recipient.organisation().npi())
        .ifPresent(
            npi ->
                organization.addIdentifier().setSystem(IdentifierTypes.NPI_SYSTEM).setValue(npi));
    Optional.ofNullable(recipient.organisation().phone())
        .ifPresent(phone -> organization.addTelecom().setValue(phone));
    return organization;
  }
}
