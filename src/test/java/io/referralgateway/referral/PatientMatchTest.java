package io.referralgateway.referral;

import static org.assertj.core.api.Assertions.assertThat;

import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PatientMatchTest {
  private static final Patient KNOWN = patient("urn:a", "1", "Testpatient", "Tess", "1968-02-29");

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "the identifier alone,               urn:a, 1,            ,     ,           , true",
    "another family name,                urn:a, 1, Other,       Tess, 1968-02-29, false",
    "another birth date,                 urn:a, 1, TESTPATIENT, Tess, 1968-02-28, false",
    "a twin under the same id,           urn:a, 1, Testpatient, Tessa, 1968-02-29, false",
    "a double name and an initial,       urn:a, 1, Other-Téstpatient, T., 1968, true",
    "another person under the same id,   urn:a, 1, Other,       Sam,  1990-01-01, false",
    "another id from the same issuer,    urn:a, 2, Testpatient, Tess, 1968-02-29, false",
    "the id without its system,               , 1,            ,     ,           , true",
    "the same number from another issuer, urn:b, 1, Other,      Tess, 1968-02-29, false",
    "the recipient's own id and the person, urn:b, 9, Testpatient, Tess, 1968-02-29, true",
    "a twin,                             urn:b, 9, Testpatient, Sam,  1968-02-29, false",
    "a name with no birth date,               ,  , Testpatient, Tess,           , false",
    "an unknown id alone,                urn:b, 9,            ,     ,           , false"
  })
  void decides(
      String name,
      String system,
      String id,
      String family,
      String given,
      String born,
      boolean same) {
    assertThat(PatientMatch.same(KNOWN, patient(system, id, family, given, born)))
        .as(name)
        .isEqualTo(same);
  }

  @ParameterizedTest
  @ValueSource(strings = {"MB", "SN", "AN", "Family phone"})
  void aNumberThatAFamilySharesMatchesNobody(String type) {
    Identifier shared =
        new Identifier()
            .setSystem("urn:plan")
            .setValue("7")
            .setType(new CodeableConcept().setText(type));
    assertThat(
            PatientMatch.same(
                KNOWN.copy().addIdentifier(shared), new Patient().addIdentifier(shared)))
        .isFalse();
  }

  @Test
  void aNewNameOrNumberCountsBesideTheEarlierOne() {
    Patient married = patient("urn:a", "1", "Other", "Tess", "1968-02-29");
    assertThat(PatientMatch.same(KNOWN, married.addName(KNOWN.getNameFirstRep().copy()))).isTrue();
    Patient renumbered = patient("urn:a", "2", "Testpatient", "Tess", "1968-02-29");
    renumbered
        .addLink()
        .setType(Patient.LinkType.SEEALSO)
        .getOther()
        .setIdentifier(KNOWN.getIdentifierFirstRep());
    assertThat(PatientMatch.same(KNOWN, renumbered)).isFalse();
    renumbered.getLinkFirstRep().setType(Patient.LinkType.REPLACES);
    assertThat(PatientMatch.same(KNOWN, renumbered)).isTrue();
  }

  private static Patient patient(
      String system, String id, String family, String given, String born) {
    Patient patient = new Patient().setBirthDateElement(new DateType(born));
    patient.addIdentifier().setSystem(system).setValue(id);
    patient.addName().setFamily(family).addGiven(given);
    return patient;
  }
}
