package io.referralgateway.translate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.partner.disclosure.Disclosure;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.support.Sections;
import io.referralgateway.support.sample.Ccda;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.ListResource;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.StringType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** What a recipient of the minimum gets, and what its operator is told. */
class MinimumNecessaryTest {
  private static final String A1C = Programmes.obx("NM", "4548-4^HbA1c^LN", "6.1", "%");

  private static Observation a1c(FhirReferral referral) {
    return referral.add(
        new Observation()
            .setStatus(Observation.ObservationStatus.FINAL)
            .setCode(Fhir.concept("http://loinc.org", "4548-4"))
            .setSubject(FhirReferral.link(referral.patient))
            .setValue(new StringType("Plantedvalue")));
  }

  @ParameterizedTest
  @FieldSource("io.referralgateway.translate.MinimumOutputs#RECIPIENTS")
  void eachFormatHasTheProgrammesDataAndSaysThatItIsASummary(String recipient) {
    String out =
        new MinimumOutputs(
                Programmes.chart("DPP")
                    .with("PID-19", "987-65-4321")
                    .with("PID-13", "555-0150")
                    .plus("PV1|1|O", "NTE|1||Uses a cane")
                    .text())
            .of(recipient);

    assertThat(out)
        .contains(
            Ref.SURNAME,
            "555-0150",
            "Exampledoctor",
            "Prediabetes",
            "Uses a cane",
            "HbA1c",
            "132",
            "84",
            "31.2",
            "is a summary")
        .doesNotContain("Thyrotropin", "Codeine", "Naproxen", "Smokes", "987-65", "withheld");
  }

  @Test
  void theOperatorIsToldWhatIsWithheldWithoutItsValues() {
    Ref ref =
        Programmes.ref(
                "DPP",
                "IN1|1|GOLD||Example Plan",
                "AL1|1||^Latex",
                A1C,
                "NTE|1||Drawn with a screen",
                A1C.replace("20260227", "20250101").replace("6.1", "7.7"))
            .with("PID-16", "M");

    assertThat(new MinimumOutputs(ref.text()).remarks("min-ref"))
        .filteredOn(Disclosure::isRemark)
        .containsExactly(
            "use case: diabetes-prevention wants these, and the referral lacks them:"
                + " blood-pressure, height, weight, bmi",
            "withheld: Coverage: Example Plan",
            "withheld: AllergyIntolerance: Latex",
            "withheld: Observation: HbA1c (2025-01-01)",
            "withheld, of what does go: Patient.maritalStatus, Observation.note");
  }

  @Test
  void aSiteAllowsMoreForOnePartnerButNotTheOriginalDocument() {
    Ref ref =
        Programmes.chart("DPP")
            .with("PID-16", "M")
            .plus(
                "IN1|1|GOLD||Example Plan",
                "AUT|GOLD|||||Plantedauthorisation",
                A1C.replace("20260227", "20260228"),
                "NTE|1||Plantedcomment",
                "OBX|1|ED|X^Scan||^AP^PDF^Base64^JVBERi0x||||||F");

    assertThat(new MinimumOutputs(ref.text()).of("generous"))
        .contains(
            "Example Plan",
            "Plantedauthorisation",
            "%PDF-1",
            "Plantedcomment",
            "v3-MaritalStatus",
            "Codeine",
            "Thyrotropin")
        .doesNotContain("Naproxen", "Smokes");
    assertThat(new MinimumOutputs(Order360x.any().referralNote()).of("generous"))
        .contains("MEMBER-4711")
        .doesNotContain("ClinicalDocument", "Prediabetes");
  }

  @Test
  void aDirectRecipientGetsACcdaThatIsWrittenAnew() {
    String out = new MinimumOutputs(Order360x.any().referralNote()).of("min-cda");

    assertThat(out)
        .contains("<softwareName>Referral Gateway", "Needs a supervised start")
        .doesNotContain("HV-DOC-9", "Prediabetes", "MEMBER-4711");
  }

  @Test
  void aRestrictedReasonStaysBehindWithItsCode() {
    MinimumOutputs outputs =
        new MinimumOutputs(
            Programmes.ref("DPP", "DG1|2||B20^Plantedillness^I10" + "|".repeat(15) + "Y").text());

    assertThat(MinimumOutputs.RECIPIENTS)
        .allSatisfy(
            recipient ->
                assertThat(outputs.of(recipient))
                    .contains("Prediabetes")
                    .doesNotContain("Plantedillness", "B20^", "\"B20\"", "restricted"));
    assertThat(outputs.remarks("min-ref"))
        .contains("withheld as restricted: Condition: Plantedillness");
    assertThat(outputs.of("generous")).contains("Plantedillness", "v3-Confidentiality");
  }

  @Test
  void aLabelOnAReportHoldsForItsResults() {
    FhirReferral referral = new FhirReferral();
    ((DiagnosticReport) referral.resourceOf("DiagnosticReport"))
        .addResult(FhirReferral.link(a1c(referral)))
        .getMeta()
        .addSecurity(SecurityLabels.of("PSY", ""));
    MinimumOutputs outputs = new MinimumOutputs(referral.json());

    assertThat(outputs.of("min-ballot")).doesNotContain("Plantedvalue");
    assertThat(outputs.of("generous")).contains("Plantedvalue", "PSY");
  }

  @Test
  void aReferralThatIsRestrictedAsAWholeIsHeld() {
    MinimumOutputs outputs = new MinimumOutputs(Programmes.ref("DPP", "ARV|1|A|ETH", A1C).text());

    assertThatThrownBy(() -> outputs.remarks("min-ref"))
        .hasMessageContaining("would hold this")
        .hasMessageContaining("gateway.partners.min-ref.also-receives");
    assertThat(outputs.of("generous")).contains("HbA1c");
    assertThat(outputs.of("ballot")).contains("HbA1c");
  }

  @Test
  void aReasonThatOnlyItsListTakesBackDoesNotGoWithoutThat() {
    FhirReferral referral = new FhirReferral();
    Condition reason =
        ((Condition) referral.resourceOf("Condition"))
            .setCode(new CodeableConcept().setText("Plantedillness"));
    referral.request.addReasonReference(FhirReferral.link(reason)).addReasonCode(reason.getCode());
    ((ListResource) referral.resourceOf("List"))
        .addEntry()
        .setItem(FhirReferral.link(reason))
        .setDeleted(true);

    assertThat(new MinimumOutputs(referral.json()).of("min-ref")).doesNotContain("Plantedillness");
  }

  @Test
  void aDrugKeepsItsStrengthAndOneThatHasEndedStaysBehind() {
    String out =
        new MinimumOutputs(
                Programmes.ref(
                        "JOINTS",
                        "ORC|NW",
                        "RXO|^Naproxen|1||tablet" + "|".repeat(14) + "500|mg|^Plantedindication",
                        "NTE|1||Plantedcomment",
                        "ORC|DC",
                        "RXO|^Plantedstopped",
                        "IAM|1||^Latex" + "|".repeat(14) + "Q7")
                    .text())
            .of("min-ref");

    assertThat(out)
        .contains("Naproxen", "Strength: 500 mg", "Latex (warning")
        .doesNotContain("Plantedindication", "Plantedcomment", "Plantedstopped");
  }

  @Test
  void aFhirReferralKeepsItsOwnUseCase() {
    Translated out =
        Programmes.translated(
            Programmes.translated(Programmes.chart("QUIT").text(), "first").json(), "own");

    assertThat(Sections.ofRequest(out.bundle()).entries("TUCRSI")).hasSize(3);
    assertThat(out.json()).doesNotContain("HbA1c", "urn:referral-gateway", "on-request");
  }

  @Test
  void aNameInTheNarrativeBringsNoOtherRowAlong() {
    String note =
        Ccda.note(
            Ccda.section(
                    "30954-2",
                    Ccda.act(
                        "observation",
                        "4.2",
                        "",
                        "<code code=\"4548-4\""
                            + " codeSystem=\"2.16.840.1.113883.6.1\"/><text><reference"
                            + " value=\"#all\"/></text><value xsi:type=\"PQ\" value=\"6.1\""
                            + " unit=\"%\"/>"))
                .replace(
                    "<text/>",
                    "<text><table"
                        + " ID=\"all\"><tbody><tr><td>HbA1c</td><td>6.1</td></tr><tr><td>Plantedtest</td><td>reactive</td></tr></tbody></table></text>"));

    assertThat(new MinimumOutputs(note).of("min-ref"))
        .contains("4548-4", "6.1")
        .doesNotContain("Plantedtest");
  }

  @ParameterizedTest
  @FieldSource("io.referralgateway.translate.MinimumOutputs#RECIPIENTS")
  void aBanOnContactIsSaidInEveryFormat(String recipient) {
    FhirReferral referral = new FhirReferral();
    referral.request.addOrderDetail(
        Fhir.concept(Feedback.SDOH_CODES, "contacting-subject-prohibited"));

    assertThat(new MinimumOutputs(referral.json()).of(recipient))
        .contains(
            recipient.matches("min-(ballot|first|pa|sdoh)")
                ? "contacting-subject-prohibited"
                : "Do not contact the patient");
  }

  @Test
  void aReferralStoredWithoutTheTopicsOfItsNotesIsTheSameReferral() {
    Content read =
        new Outputs(Ref.any().plus("NTE|1||Uses a cane").text()).referral().request().content();
    Content stored = new Content(read.json().replace("\"id\":\"on-request\",", ""));

    assertThat(stored).isNotEqualTo(read);
    assertThat(read.repeats(stored)).isTrue();
    assertThat(read.repeats(new Content(stored.json().replace("cane", "frame")))).isFalse();
  }
}
