package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.mapping.Table;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.ElementAccount;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.InForce;
import io.referralgateway.referral.content.ResourceSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.RelatedPerson;

/** The patient as PID and NK1, and their coverage as IN1. */
final class PatientSegments {
  private final Values values;
  private final ResourceSet resources;
  private final Patient patient;
  private final ClinicalContent content;
  private final ElementAccount account;

  PatientSegments(Values values, ClinicalContent content) {
    this.values = values;
    this.content = content;
    this.resources = content.resources();
    this.patient = content.patient();
    this.account = content.account();
  }

  Segment pid() {
    Map<Boolean, List<ContactPoint>> atWork =
        patient.getTelecom().stream()
            .collect(
                Collectors.partitioningBy(
                    point -> point.getUse() == ContactPoint.ContactPointUse.WORK));
    CodeableConcept language =
        patient.getCommunication().stream()
            .max(Comparator.comparing(Patient.PatientCommunicationComponent::getPreferred))
            .map(spoken -> (spoken.hasExtension() ? spoken : account.carry(spoken)).getLanguage())
            .orElseGet(CodeableConcept::new);
    account.carry(
        patient,
        "identifier",
        "name",
        "birthDate",
        "gender",
        "address",
        "telecom",
        "maritalStatus",
        "deceased");
    return Segment.empty("PID")
        .with(1, "1")
        .with(
            3,
            Values.each(
                patient.getIdentifier().stream()
                    .filter(identifier -> identifier.getValue() != null)
                    .toList(),
                values::identifier))
        .with(5, Values.each(patient.getName(), values::name))
        .with(7, Values.date(patient.getBirthDateElement()))
        .with(8, values.code(Table.SEX, patient.getGenderElement()))
        .with(10, omb("race", Table.RACE))
        .with(11, Values.each(patient.getAddress(), values::address))
        .with(13, Values.each(requireNonNull(atWork.get(false)), values::telecom))
        .with(14, Values.each(requireNonNull(atWork.get(true)), values::telecom))
        .with(15, Values.text(language.getCodingFirstRep().getCode()), Fhir.words(language))
        .with(16, values.coded(Table.MARITAL_STATUS, patient.getMaritalStatus()))
        .with(22, omb("ethnicity", Table.ETHNICITY))
        .with(29, Values.time(patient.getDeceased()))
        .with(
            30,
            !patient.hasDeceased()
                ? ""
                : "false".equals(patient.getDeceased().primitiveValue()) ? "N" : "Y");
  }

  List<Segment> nextOfKin() {
    return Segments.numbered(patient.getContact().stream().map(this::nk1));
  }

  /** A contact of whom there is more to say is also left to the notes. */
  private Segment nk1(Patient.ContactComponent contact) {
    List<CodeableConcept> relationships = contact.getRelationship();
    if (relationships.size() <= 2 && !contact.hasExtension()) {
      account.carry(contact);
    }
    return Segment.empty("NK1")
        .with(2, values.name(contact.getName()))
        .with(3, values.coded(Table.RELATIONSHIP, contact.getRelationshipFirstRep()))
        .with(
            4,
            content.hasEnded(contact.getAddress())
                ? Field.EMPTY
                : values.address(contact.getAddress()))
        .with(5, Values.each(contact.getTelecom(), values::telecom))
        .with(7, "", relationships.size() > 1 ? Fhir.words(relationships.get(1)) : "")
        .with(8, Values.date(contact.getPeriod().getStartElement()))
        .with(9, Values.date(contact.getPeriod().getEndElement()))
        .with(13, content.words().of(contact.getOrganization()))
        .with(15, values.code(Table.SEX, contact.getGenderElement()));
  }

  /** IN1 has no status, so a coverage that is not in force is left to the notes. */
  List<Segment> insurance() {
    return Segments.numbered(
        content.coverages().stream()
            .filter(each -> each.isPlainBut())
            .map(each -> in1((Coverage) each.source())));
  }

  private Segment in1(Coverage coverage) {
    Organization payer =
        resources
            .find(coverage.getPayorFirstRep(), Organization.class)
            .orElseGet(
                () -> new Organization().setName(content.words().of(coverage.getPayorFirstRep())));
    List<HumanName> insured =
        resources
            .find(coverage.getSubscriber(), RelatedPerson.class)
            .map(RelatedPerson::getName)
            .or(() -> resources.find(coverage.getSubscriber(), Patient.class).map(Patient::getName))
            .orElseGet(
                () -> List.of(new HumanName().setText(coverage.getSubscriber().getDisplay())));
    Coverage.ClassComponent plan = account.carry(classOf(coverage, "plan"));
    Coverage.ClassComponent group = account.carry(classOf(coverage, "group"));
    account.carry(coverage.getPayorFirstRep());
    account.carry(
        coverage,
        "type",
        "subscriber",
        "subscriberId",
        "beneficiary",
        "relationship",
        "period",
        "order");
    RelatedPerson subscriber =
        resources.find(coverage.getSubscriber(), RelatedPerson.class).orElseGet(RelatedPerson::new);
    account.carry(subscriber, "name", "birthDate", "address", "gender");
    account.carry(payer, "name", "identifier", "address", "telecom");
    return Segment.empty("IN1")
        .with(2, Values.text(plan.getValue()), Values.text(plan.getName()))
        .with(3, Values.each(payer.getIdentifier(), values::identifier))
        .with(4, Values.text(payer.getName()))
        .with(5, Values.each(payer.getAddress(), values::address))
        .with(7, Values.each(payer.getTelecom(), values::telecom))
        .with(8, Values.text(group.getValue()))
        .with(9, Values.text(group.getName()))
        .with(12, Values.date(coverage.getPeriod().getStartElement()))
        .with(13, Values.date(coverage.getPeriod().getEndElement()))
        .with(15, Fhir.words(coverage.getType()))
        .with(16, Values.each(insured, values::name))
        .with(17, values.coded(Table.SUBSCRIBER_RELATIONSHIP, coverage.getRelationship()))
        .with(18, Values.date(subscriber.getBirthDateElement()))
        .with(19, Values.each(subscriber.getAddress(), values::address))
        .with(22, Fhir.text(coverage.getOrderElement()))
        .with(43, values.code(Table.SEX, subscriber.getGenderElement()))
        .with(36, Values.text(coverage.getSubscriberId()))
        .with(
            49,
            Values.each(
                account.carryAll(
                    coverage.getIdentifier().stream().filter(InForce::isLasting).toList()),
                values::identifier));
  }

  private static Coverage.ClassComponent classOf(Coverage coverage, String type) {
    return coverage.getClass_().stream()
        .filter(
            each ->
                each.getType().getCoding().stream()
                    .anyMatch(coding -> type.equals(coding.getCode())))
        .findFirst()
        .orElseGet(Coverage.ClassComponent::new);
  }

  private List<Field> omb(String name, Table table) {
    account.carryAll(PatientCodes.saidByCategories(patient, name, Integer.MAX_VALUE));
    return PatientCodes.categories(patient, name).stream()
        .map(coding -> values.coded(table, new CodeableConcept(coding)))
        .toList();
  }
}
