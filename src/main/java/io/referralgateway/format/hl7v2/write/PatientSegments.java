package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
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
  private final DataTypeWriter values;
  private final ResourceSet resources;
  private final Patient patient;
  private final ClinicalContent content;
  private final CarriedElements carried;

  PatientSegments(DataTypeWriter values, ClinicalContent content) {
    this.values = values;
    this.content = content;
    this.resources = content.resources();
    this.patient = content.patient();
    this.carried = content.carried();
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
            .map(spoken -> (spoken.hasExtension() ? spoken : carried.carry(spoken)).getLanguage())
            .orElseGet(CodeableConcept::new);
    carried.carry(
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
            DataTypeWriter.each(
                patient.getIdentifier().stream()
                    .filter(identifier -> identifier.getValue() != null)
                    .toList(),
                values::identifier))
        .with(5, DataTypeWriter.each(patient.getName(), values::name))
        .with(7, DataTypeWriter.date(patient.getBirthDateElement()))
        .with(8, values.code(CodeTable.SEX, patient.getGenderElement()))
        .with(10, omb("race", CodeTable.RACE))
        .with(11, DataTypeWriter.each(patient.getAddress(), values::address))
        .with(13, DataTypeWriter.each(requireNonNull(atWork.get(false)), values::telecom))
        .with(14, DataTypeWriter.each(requireNonNull(atWork.get(true)), values::telecom))
        .with(15, DataTypeWriter.text(language.getCodingFirstRep().getCode()), Fhir.words(language))
        .with(16, values.coded(CodeTable.MARITAL_STATUS, patient.getMaritalStatus()))
        .with(22, omb("ethnicity", CodeTable.ETHNICITY))
        .with(29, DataTypeWriter.time(patient.getDeceased()))
        .with(
            30,
            !patient.hasDeceased()
                ? ""
                : "false".equals(patient.getDeceased().primitiveValue()) ? "N" : "Y");
  }

  List<Segment> nextOfKin() {
    return RepeatingSegments.numbered(patient.getContact().stream().map(this::nk1));
  }

  /** A contact of whom there is more to say is also left to the notes. */
  private Segment nk1(Patient.ContactComponent contact) {
    List<CodeableConcept> relationships = contact.getRelationship();
    if (relationships.size() <= 2 && !contact.hasExtension()) {
      carried.carry(contact);
    }
    return Segment.empty("NK1")
        .with(2, values.name(contact.getName()))
        .with(3, values.coded(CodeTable.RELATIONSHIP, contact.getRelationshipFirstRep()))
        .with(
            4,
            content.hasEnded(contact.getAddress())
                ? Field.EMPTY
                : values.address(contact.getAddress()))
        .with(5, DataTypeWriter.each(contact.getTelecom(), values::telecom))
        .with(7, "", relationships.size() > 1 ? Fhir.words(relationships.get(1)) : "")
        .with(8, DataTypeWriter.date(contact.getPeriod().getStartElement()))
        .with(9, DataTypeWriter.date(contact.getPeriod().getEndElement()))
        .with(13, content.words().of(contact.getOrganization()))
        .with(15, values.code(CodeTable.SEX, contact.getGenderElement()));
  }

  /** IN1 has no status, so a coverage that is not in force is left to the notes. */
  List<Segment> insurance() {
    return RepeatingSegments.numbered(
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
    Coverage.ClassComponent plan = carried.carry(classOf(coverage, "plan"));
    Coverage.ClassComponent group = carried.carry(classOf(coverage, "group"));
    carried.carry(coverage.getPayorFirstRep());
    carried.carry(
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
    carried.carry(subscriber, "name", "birthDate", "address", "gender");
    carried.carry(payer, "name", "identifier", "address", "telecom");
    return Segment.empty("IN1")
        .with(2, DataTypeWriter.text(plan.getValue()), DataTypeWriter.text(plan.getName()))
        .with(3, DataTypeWriter.each(payer.getIdentifier(), values::identifier))
        .with(4, DataTypeWriter.text(payer.getName()))
        .with(5, DataTypeWriter.each(payer.getAddress(), values::address))
        .with(7, DataTypeWriter.each(payer.getTelecom(), values::telecom))
        .with(8, DataTypeWriter.text(group.getValue()))
        .with(9, DataTypeWriter.text(group.getName()))
        .with(12, DataTypeWriter.date(coverage.getPeriod().getStartElement()))
        .with(13, DataTypeWriter.date(coverage.getPeriod().getEndElement()))
        .with(15, Fhir.words(coverage.getType()))
        .with(16, DataTypeWriter.each(insured, values::name))
        .with(17, values.coded(CodeTable.SUBSCRIBER_RELATIONSHIP, coverage.getRelationship()))
        .with(18, DataTypeWriter.date(subscriber.getBirthDateElement()))
        .with(19, DataTypeWriter.each(subscriber.getAddress(), values::address))
        .with(22, Fhir.text(coverage.getOrderElement()))
        .with(43, values.code(CodeTable.SEX, subscriber.getGenderElement()))
        .with(36, DataTypeWriter.text(coverage.getSubscriberId()))
        .with(
            49,
            DataTypeWriter.each(
                carried.carryAll(
                    coverage.getIdentifier().stream().filter(CurrentValues::isLasting).toList()),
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

  private List<Field> omb(String name, CodeTable table) {
    carried.carryAll(PatientCodes.saidByCategories(patient, name, Integer.MAX_VALUE));
    return PatientCodes.categories(patient, name).stream()
        .map(coding -> values.coded(table, new CodeableConcept(coding)))
        .toList();
  }
}
