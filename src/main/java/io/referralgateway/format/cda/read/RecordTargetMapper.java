package io.referralgateway.format.cda.read;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Type;

/** The record target as the Patient. */
final class RecordTargetMapper {
  private static final String PLACE = "recordTarget/patientRole";

  private RecordTargetMapper() {}

  static Patient map(CdaReader reader) {
    List<Xml> roles = reader.document.root().all(PLACE);
    if (roles.size() != 1) {
      throw new Refusal(
          roles.isEmpty() ? Refusal.Kind.MISSING_VALUE : Refusal.Kind.INVALID_VALUE,
          "recordTarget",
          "the document is about %d patients, and a referral is for exactly one"
              .formatted(roles.size()));
    }
    Xml role = roles.get(0);
    Xml person = role.first("patient");
    Patient patient =
        new Patient()
            .setIdentifier(reader.values.identifiers(role, PLACE))
            .setName(reader.demographics.names(person));
    if (!patient.hasIdentifier() && !patient.hasName()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          PLACE,
          "the document names no patient: it has no id that may be passed on, and no name");
    }
    patient
        .setAddress(reader.demographics.addresses(role, true))
        .setTelecom(reader.demographics.telecoms(role, true));
    reader
        .times
        .dateOrRefuse(person.first("birthTime").get("value"), PLACE + "/patient/birthTime")
        .map(DateType::new)
        .ifPresent(patient::setBirthDateElement);
    reader
        .tables
        .value(CodeTable.SEX, person.first("administrativeGenderCode").get("code"))
        .map(Enumerations.AdministrativeGender::fromCode)
        .ifPresent(patient::setGender);
    // CDA has FHIR's codes for this, which are the table's values.
    Xml marital = person.first("maritalStatusCode");
    patient.setMaritalStatus(
        reader
            .tables
            .entryFor(CodeTable.MARITAL_STATUS, marital.get("code"))
            .map(
                entry ->
                    new CodeableConcept(
                        new Coding(
                            "http://terminology.hl7.org/CodeSystem/v3-MaritalStatus",
                            entry.value(),
                            Texts.orNull(entry.display()))))
            .orElseGet(
                () -> new CodeableConcept().setText(Texts.orNull(reader.values.words(marital)))));
    PatientCodes.race(stated(person, "raceCode"), reader.tables).ifPresent(patient::addExtension);
    PatientCodes.ethnicity(stated(person, "ethnicGroupCode"), reader.tables)
        .ifPresent(patient::addExtension);
    if (person.first("deceasedInd").get("value").equals("true")) {
      patient.setDeceased(
          reader
              .values
              .start(person.first("deceasedTime"), PLACE + "/patient/deceasedTime")
              .map(Type.class::cast)
              .orElseGet(() -> new BooleanType(true)));
    }
    for (Xml spoken : person.all("languageCommunication")) {
      String code = spoken.first("languageCode").get("code").replaceFirst("-.*", "");
      if (!code.isEmpty()) {
        patient
            .addCommunication()
            .setLanguage(PatientCodes.language(new PatientCodes.StatedCode(code, "")))
            .setPreferred(spoken.first("preferenceInd").get("value").equals("true"));
      }
    }
    person
        .all("guardian")
        .forEach(guardian -> contact(reader, patient, guardian, "guardianPerson", "Guardian"));
    for (Xml related : reader.document.root().all("participant/associatedEntity")) {
      if (related.get("classCode").matches("NOK|ECON|CAREGIVER")) {
        contact(
            reader,
            patient,
            related,
            "associatedPerson",
            related.get("classCode").equals("NOK")
                ? "Next of kin"
                : related.get("classCode").equals("ECON") ? "Emergency contact" : "Caregiver");
      }
    }
    return patient;
  }

  private static void contact(
      CdaReader reader, Patient patient, Xml role, String person, String kind) {
    Patient.ContactComponent contact =
        new Patient.ContactComponent().setTelecom(reader.demographics.telecoms(role, true));
    CurrentValues.currentFirst(reader.demographics.names(role.first(person))).stream()
        .findFirst()
        .ifPresent(contact::setName);
    CurrentValues.currentFirst(reader.demographics.addresses(role, true)).stream()
        .findFirst()
        .ifPresent(contact::setAddress);
    if (!contact.isEmpty()) {
      contact
          .addRelationship()
          .setText(Texts.join(", ", kind, role.first("code").get("displayName")));
      patient.addContact(contact);
    }
  }

  private static List<PatientCodes.StatedCode> stated(Xml person, String name) {
    return person.all(name).stream()
        .filter(code -> !CdaValues.isNull(code))
        .map(code -> new PatientCodes.StatedCode(code.get("code"), code.get("displayName")))
        .distinct()
        .toList();
  }
}
