package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.DemographicsMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.ContactPoint.ContactPointUse;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Enumerations.AdministrativeGender;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** PID and NK1 as the Patient. */
public final class PatientMapper {
  private static final String ROLE_CODES = "http://terminology.hl7.org/CodeSystem/v3-RoleCode";

  private PatientMapper() {}

  public static Patient map(MappingContext context) {
    Segment pid = context.message.first("PID");
    DemographicsMapper demographics = context.demographics;
    Patient patient = new Patient();
    pid.skip(1);
    IntStream.of(3, 2, 4)
        .forEach(
            field -> context.identifiers.ofPatient(pid, field).forEach(patient::addIdentifier));
    governmentId(context, pid, 19, "SS").ifPresent(patient::addIdentifier);
    governmentId(context, pid, 20, "DL").ifPresent(patient::addIdentifier);
    IntStream.of(5, 9).forEach(field -> demographics.names(pid, field).forEach(patient::addName));
    if (!patient.hasIdentifier() && !patient.hasName()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "PID-3",
          "the message names no patient: PID-3 has no identifier that may be passed on, and PID-5"
              + " has no name");
    }
    Patient prior = prior(context);
    prior
        .getIdentifier()
        .forEach(id -> patient.addIdentifier(id.setUse(Identifier.IdentifierUse.OLD)));
    prior.getName().forEach(name -> patient.addName(name.setUse(HumanName.NameUse.OLD)));
    context.times.dateOrRefuse(pid, 7).map(DateType::new).ifPresent(patient::setBirthDateElement);
    context
        .codes
        .lookUp(CodeTable.SEX, pid, 8)
        .map(AdministrativeGender::fromCode)
        .ifPresent(patient::setGender);
    demographics.addAddresses(pid, 11, patient);
    demographics.telecoms(pid, 13, ContactPointUse.HOME).forEach(patient::addTelecom);
    demographics.telecoms(pid, 14, ContactPointUse.WORK).forEach(patient::addTelecom);
    demographics.telecoms(pid, 40, null).forEach(patient::addTelecom);
    for (PatientCodes.StatedCode language : stated(pid, 15)) {
      boolean first = !patient.hasCommunication();
      patient
          .addCommunication()
          .setLanguage(PatientCodes.language(language))
          .setPreferredElement(first ? new BooleanType(true) : null);
    }
    patient.setMaritalStatus(
        context.codes.translate(
            CodeTable.MARITAL_STATUS,
            "http://terminology.hl7.org/CodeSystem/v3-MaritalStatus",
            pid.field(16)));
    PatientCodes.race(stated(pid, 10), context.tables).ifPresent(patient::addExtension);
    PatientCodes.ethnicity(stated(pid, 22), context.tables).ifPresent(patient::addExtension);
    patient.setDeceased(deceased(context, pid));
    context
        .message
        .all("NK1")
        .forEach(nk1 -> nextOfKin(context, nk1).ifPresent(patient::addContact));
    return patient;
  }

  /** The record that MRG says has been merged into this one; an empty one if there is none. */
  public static Patient prior(MappingContext context) {
    Segment mrg = context.message.first("MRG");
    Patient prior = new Patient().setName(context.demographics.names(mrg, 7));
    IntStream.of(1, 4)
        .forEach(field -> context.identifiers.ofPatient(mrg, field).forEach(prior::addIdentifier));
    return prior;
  }

  private static Optional<Identifier> governmentId(
      MappingContext context, Segment pid, int field, String type) {
    if (pid.get(field).isEmpty()) {
      return Optional.empty();
    }
    if (!context.identifiers.passesGovernmentIds()) {
      context.identifiers.remarkWithheld(pid.place(field));
      return Optional.empty();
    }
    return context
        .identifiers
        .foreign(pid.with(field, pid.get(field), "", "", "", type), field)
        .stream()
        .findFirst();
  }

  private static @Nullable Type deceased(MappingContext context, Segment pid) {
    String indicator = pid.get(30).toUpperCase(Locale.ROOT);
    Optional<DateTimeType> at = context.times.dateTime(pid, 29);
    if (at.isPresent()) {
      return at.get();
    }
    if (indicator.matches("Y|N|YES|NO")) {
      return new BooleanType(indicator.startsWith("Y"));
    }
    if (!indicator.isEmpty()) {
      context.remarks.add(
          pid.place(30), "the code \"" + indicator + "\" is neither Y nor N, so it is left out");
    }
    return null;
  }

  private static List<PatientCodes.StatedCode> stated(Segment pid, int field) {
    return pid.repeats(field).stream()
        .map(value -> new PatientCodes.StatedCode(value.text(1), value.text(2)))
        .toList();
  }

  private static Optional<Patient.ContactComponent> nextOfKin(MappingContext context, Segment nk1) {
    DemographicsMapper demographics = context.demographics;
    Patient.ContactComponent contact = new Patient.ContactComponent();
    nk1.skip(1);
    demographics.name(nk1, 2).ifPresent(contact::setName);
    demographics.address(nk1, 4).ifPresent(contact::setAddress);
    demographics.telecoms(nk1, 5, null).forEach(contact::addTelecom);
    demographics.telecoms(nk1, 6, ContactPointUse.WORK).forEach(contact::addTelecom);
    contact.getOrganization().setDisplay(Texts.orNull(nk1.field(13).text(1)));
    if (contact.isEmpty()) {
      return Optional.empty(); // FHIR has no contact that cannot be named or reached (pat-1).
    }
    contact.addRelationship(
        context.codes.translate(CodeTable.RELATIONSHIP, ROLE_CODES, nk1.field(3)));
    contact.addRelationship().setText(Texts.orNull(CodeMapper.words(nk1.field(7))));
    context
        .codes
        .lookUp(CodeTable.SEX, nk1, 15)
        .map(AdministrativeGender::fromCode)
        .ifPresent(contact::setGender);
    return Optional.of(contact.setPeriod(context.times.period(nk1, 8, 9)));
  }
}
