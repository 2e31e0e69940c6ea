package io.referralgateway.format.hl7v2.read.segment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.StringType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PatientMappingTest {
  @Test
  void mapsDemographics() {
    Patient patient =
        Translated.of(
                Ref.any()
                    .with("PID-5", "van Test&van&Test^Tess^Ann^Jr^Ms^^L~Former^Tess^^^^^M")
                    .with("PID-10", "2054-5~X^Other")
                    .with("PID-11", "5 Elm & Oak^Flat 2^Dayton^OH^45402^USA^H")
                    .with("PID-13", "^PRN^CP^^1^937^5550150^12~^NET^Internet^tess@mail.example")
                    .with("PID-14", "(937)555-0151")
                    .with("PID-15", "SPA")
                    .with("PID-16", "M")
                    .with("PID-22", "H")
                    .with("PID-30", "N"))
            .patient();
    assertThat(patient.getName())
        .extracting(HumanName::getNameAsSingleString, name -> name.getUse().toCode())
        .containsExactly(
            tuple("Ms Tess Ann van Test Jr", "official"), tuple("Tess Former", "maiden"));
    assertThat(patient.getAddressFirstRep().getLine())
        .extracting(StringType::getValue)
        .containsExactly("5 Elm & Oak", "Flat 2");
    assertThat(patient.getTelecom())
        .extracting(
            point -> point.getSystem().toCode(),
            ContactPoint::getValue,
            point -> point.getUse().toCode())
        .containsExactly(
            tuple("phone", "+1 937 5550150 ext. 12", "mobile"),
            tuple("email", "tess@mail.example", "home"),
            tuple("phone", "(937)555-0151", "work"));
    assertThat(patient.getCommunicationFirstRep().getLanguage().getCodingFirstRep().getCode())
        .isEqualTo("es");
    assertThat(patient.getMaritalStatus().getCodingFirstRep().getCode()).isEqualTo("M");
    assertThat(patient.getExtension())
        .extracting(extension -> extension.getExtensionString("text"))
        .containsExactly("Black or African American, Other", "Hispanic or Latino");
    assertThat(patient.getDeceasedBooleanType().booleanValue()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "7^^^CLINIC^MR, https://clinic.example/id",
    "7, https://clinic.example/id",
    "7^^^X&2.16.840.1.113883.19.5&ISO, urn:oid:2.16.840.1.113883.19.5",
    "7^^^X&https://other.example/mrn&URI, https://other.example/mrn",
    "7^^^NHS^NH, https://fhir.nhs.uk/Id/nhs-number",
    "7^^^X&not an oid&ISO, https://clinic.example/id"
  })
  void takesTheIdentifierSystemFromTheAuthorityOrThePartner(String cx, String system) {
    assertThat(
            Translated.of(Ref.any().with("PID-3", cx))
                .patient()
                .getIdentifierFirstRep()
                .getSystem())
        .isEqualTo(system);
  }

  @ParameterizedTest
  @CsvSource({"vi, Vietnamese", "som, Somali", "^Karen, Karen", "zho, Chinese"})
  void aLanguageAlwaysArrivesInWords(String sent, String words) {
    assertThat(
            Translated.of(Ref.any().with("PID-15", sent))
                .patient()
                .getCommunicationFirstRep()
                .getLanguage()
                .getText())
        .isEqualTo(words);
  }

  private static Ref withGovernmentIds() {
    return Ref.any()
        .with(
            "PID-3",
            "7^^^^MR~900000001^^^^SS~900000002^^^&2.16.840.1.113883.4.1&ISO~D900000003^^^OH^DL~900-00-0004~900000005")
        .with("PID-19", "900-00-0005")
        .with("PID-20", "D900000006^OH")
        .with("PRD-7", "900000007^SS")
        .plus("IN1|1|P||Payer")
        .with("IN1-36", "900000005");
  }

  @Test
  void withholdsGovernmentIdsWhereverTheyStand() {
    Translated out = Translated.of(withGovernmentIds());
    assertThat(out.json()).doesNotContain("90000000", "900-00");
    assertThat(out.patient().getIdentifier()).extracting(Identifier::getValue).containsExactly("7");
    assertThat(out.remarks())
        .filteredOn(remark -> remark.contains("withheld"))
        .extracting(remark -> remark.substring(0, remark.indexOf(':')))
        .containsExactlyInAnyOrder("PID-3", "PID-19", "PID-20", "PRD-7", "IN1-36");
  }

  @Test
  void passesThemOnWhereThePartnerSaysSo() {
    assertThat(Translated.of(withGovernmentIds().with("MSH-4", "MUTE")).patient().getIdentifier())
        .extracting(Identifier::getSystem, Identifier::getValue)
        .contains(
            tuple("http://hl7.org/fhir/sid/us-ssn", "900-00-0005"), tuple(null, "D900000006"));
  }

  @Test
  void mapsNextOfKinAndReportsOneWithNothingToGoBy() {
    Translated out =
        Translated.of(
            Ref.any()
                .plus(
                    "NK1|1|Testpatient^Kim|SPO|1 Way^^Dayton|555-0152||C^Emergency contact",
                    "NK1|2||||||||20260101"));
    Patient.ContactComponent contact = out.patient().getContactFirstRep();
    assertThat(out.patient().getContact()).hasSize(1);
    assertThat(contact.getRelationship())
        .extracting(Fhir::words)
        .containsExactly("spouse", "Emergency contact");
    assertThat(contact.getTelecomFirstRep().getValue()).isEqualTo("555-0152");
    assertThat(out.remarks()).contains("not mapped: NK1-9");
  }

  @ParameterizedTest
  @CsvSource({
    "19680229, 1968-02-29",
    "196802, 1968-02",
    "1968, 1968",
    "196802292330-0800, 1968-02-29",
    "1968-02-29, 1968-02-29"
  })
  void aBirthDateKeepsItsPrecision(String sent, String expected) {
    assertThat(
            Translated.of(Ref.any().with("PID-7", sent))
                .patient()
                .getBirthDateElement()
                .getValueAsString())
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"19690229", "19681301", "02/03/1968", "00000000", "196802291"})
  void aBirthDateThatIsNoDateIsRefused(String sent) {
    assertThatThrownBy(() -> Translated.of(Ref.any().with("PID-7", sent)))
        .hasMessageStartingWith("PID-7: \"" + sent + "\" is not a date");
  }

  @Test
  void aPatientNeedsAnIdentifierOrAName() {
    assertThatThrownBy(() -> Translated.of(Ref.any().with("PID-3", "^^^X").with("PID-5", "\"\"")))
        .hasMessageContaining("names no patient");
  }
}
