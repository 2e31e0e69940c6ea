package io.referralgateway.format.fhir.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ca.uhn.hl7v2.DefaultHapiContext;
import ca.uhn.hl7v2.HapiContext;
import ca.uhn.hl7v2.model.v251.message.REF_I12;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import io.referralgateway.translate.Preview;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("exhaustive")
class SupportingDataTest {
  private final Ref ref = Ref.any();
  private final Bundle bundle = FhirBundles.referral(ref, "pa-1.0.1");
  private final Task task = Resources.one(bundle, Task.class);
  private final ServiceRequest request = Resources.one(bundle, ServiceRequest.class);

  private Translated translated(String to) {
    return Translated.of(Fhir.json(bundle).getBytes(UTF_8), to);
  }

  private String asV2(String version) throws IOException {
    Path config = Files.createTempFile("gateway", ".yml");
    Setup setup =
        Setup.load(
            Files.writeString(
                config,
                "gateway.partners.rehab: {name: Rehab, hl7v2: {facility: REHAB, version: '"
                    + version
                    + "'}}"));
    Files.delete(config);
    return new Preview(setup, null, setup.directory().byId("rehab").orElseThrow())
        .translate(Fhir.json(bundle).getBytes(UTF_8))
        .text();
  }

  private void addSupportingData() {
    Goal goal =
        new Goal()
            .setLifecycleStatus(Goal.GoalLifecycleStatus.ACTIVE)
            .setDescription(new CodeableConcept().setText("Walk daily"))
            .setSubject(task.getFor());
    request.addExtension(
        "http://hl7.org/fhir/StructureDefinition/resource-pertainsToGoal",
        FhirBundles.add(bundle, goal));
    request.addSupportingInfo(FhirBundles.add(bundle, FhirBundles.minutes(task.getFor(), 45)));
    Coverage coverage =
        new Coverage()
            .setStatus(Coverage.CoverageStatus.ACTIVE)
            .setBeneficiary(task.getFor())
            .setSubscriber(task.getFor())
            .setSubscriberId("POL-9")
            .addPayor(new Reference().setDisplay("Example Plan"));
    request.addInsurance(FhirBundles.add(bundle, coverage));
    Consent consent =
        new Consent()
            .setStatus(Consent.ConsentState.ACTIVE)
            .setScope(
                Fhir.concept(
                    "http://terminology.hl7.org/CodeSystem/consentscope", "patient-privacy"))
            .addCategory(new CodeableConcept().setText("Sharing"))
            .setPatient(task.getFor())
            .setPolicyRule(new CodeableConcept().setText("Ours"));
    FhirBundles.add(bundle, consent);
    DocumentReference letter =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(task.getFor());
    letter
        .addContent()
        .getAttachment()
        .setContentType("text/plain")
        .setData("A letter".getBytes(UTF_8));
    request.addSupportingInfo(FhirBundles.add(bundle, letter)).addNote().setText("No stairs");
    request.addReasonCode().setText("Wants to");
    request.setOccurrence(
        new Period()
            .setStartElement(new DateTimeType("2026-03-02"))
            .setEndElement(new DateTimeType("2026-06-02")));
    task.addNote().setText("Call first");
  }

  @ParameterizedTest
  @ValueSource(strings = {"bser-1.0.0", "bser-2.0.0-connectathon", "bser-2.0.0-ballot", "pa-1.0.0"})
  void supportingDataSurvivesIntoEveryGuideAndBack(String guide) {
    addSupportingData();
    Translated there = translated(guide);
    Translated back = Translated.of(there.json().getBytes(UTF_8), "pa-1.0.1");
    for (Translated out : List.of(there, back)) {
      assertThat(
              Stream.of(
                      Condition.class,
                      Goal.class,
                      Observation.class,
                      Coverage.class,
                      Consent.class,
                      DocumentReference.class,
                      Patient.class)
                  .map(type -> out.all(type).size()))
          .containsOnly(1);
      assertThat(out.json()).contains("No stairs", "Call first", "Wants to", "2026-06-02");
    }
    assertThat(PublishedGuideValidator.of(guide).errors(there.bundle())).isEmpty();
    assertThat(PublishedGuideValidator.of("pa-1.0.1").errors(back.bundle())).isEmpty();
  }

  @Test
  void whatAnEarlyVersionHasNoRoomForIsReported() {
    addSupportingData();
    assertThat(translated("bser-1.0.0").remarks())
        .anyMatch(remark -> remark.startsWith("ServiceRequest.reasonCode"))
        .anyMatch(remark -> remark.startsWith("ServiceRequest.occurrence"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.3", "2.5.1", "2.8"})
  void supportingDataSurvivesIntoV2(String version) throws IOException {
    addSupportingData();
    Hl7 out = new Hl7(asV2(version));
    assertThat(
            Stream.of(
                    "MSH-9", "MSH-12", "MSH-6", "RF1-6.1", "RF1-8", "PID-5.1", "PID-7", "IN1-4",
                    "IN1-36", "DG1-3")
                .map(out::get))
        .containsExactly(
            version.equals("2.3") ? "REF^I12" : "REF^I12^REF_I12",
            version,
            "REHAB",
            ref.number,
            "20260602",
            Ref.SURNAME,
            "19680229",
            "Example Plan",
            "POL-9",
            "R73.03^Prediabetes^I10");
    assertThat(out.get(version.equals("2.8") ? "PRD-10" : "PRD-4.9")).isEqualTo("CLINIC");
    assertThat(String.join("\n", out.segments("OBX")))
        .contains(
            "82290-8^Minutes a week^LN||45|min/wk",
            "Goal: Walk daily",
            "Consent: Sharing",
            "^TEXT^PLAIN^Base64^QSBsZXR0ZXI=");
    assertThat(out.notes())
        .containsExactly(
            "Reason: Wants to",
            "No stairs",
            "Call first",
            "About the request: pertains to goal Walk daily; category PhysicalActivity");
  }

  @Test
  void aRefutedDiagnosisIsNoDiagnosisInV2() throws IOException {
    Resources.one(bundle, Condition.class)
        .setVerificationStatus(
            Fhir.concept("http://terminology.hl7.org/CodeSystem/condition-ver-status", "refuted"));
    Hl7 out = new Hl7(asV2("2.5.1"));
    assertThat(out.segments("DG1")).isEmpty();
    assertThat(out.get("OBX-5")).isEqualTo("Diagnosis: Prediabetes (ruled out); ICD-10-CM R73.03");
  }

  @Test
  void hapiReadsTheRefAsAStandardMessage() throws Exception {
    addSupportingData();
    request.addNote().setText("a|b\rPID|2");
    try (HapiContext hapi = new DefaultHapiContext()) {
      REF_I12 parsed = (REF_I12) hapi.getPipeParser().parse(asV2("2.5.1"));
      assertThat(parsed.getNonStandardNames()).isEmpty();
      assertThat(
              List.of(
                  parsed.getPROVIDER_CONTACTReps(),
                  parsed.getOBSERVATION().getRESULTS_NOTESReps(),
                  parsed.getNTEReps()))
          .containsExactly(2, 4, 5);
    }
  }

  @Test
  void aResourceThatIsNotValidGoesAsAnAttachment() {
    request
        .addSupportingInfo(
            FhirBundles.add(bundle, FhirBundles.minutes(task.getFor(), 45).setStatus(null)))
        .addSupportingInfo(FhirBundles.add(bundle, FhirBundles.minutes(task.getFor(), 90)));
    for (String guide : List.of("bser-2.0.0-ballot", "pa-1.0.1")) {
      Translated out = translated(guide);
      assertThat(out.one(Observation.class).getValueQuantity().getValue())
          .isEqualByComparingTo("90");
      DocumentReference attached = out.one(DocumentReference.class);
      assertThat(attached.getDescription()).isEqualTo("Minutes a week: 45 min/wk; LOINC 82290-8");
      assertThat(new String(attached.getContentFirstRep().getAttachment().getData(), UTF_8))
          .contains("82290-8");
      assertThat(out.remarks()).anyMatch(remark -> remark.contains("goes as an attachment"));
    }
  }

  @Test
  void aStatementWithAModifierThatIsNotUnderstoodGoesOnlyWithAWarning() throws IOException {
    Resources.one(bundle, Condition.class)
        .addStage()
        .addModifierExtension()
        .setUrl("urn:test:not")
        .setValue(new BooleanType(true));
    String warning =
        "Prediabetes (warning: the modifier extension urn:test:not (yes) is not understood";
    Hl7 v2 = new Hl7(asV2("2.5.1"));
    assertThat(v2.segments("DG1")).isEmpty();
    assertThat(v2.get("OBX-5")).contains(warning);
    Translated fhir = translated("bser-2.0.0-ballot");
    assertThat(fhir.all(Condition.class)).isEmpty();
    assertThat(fhir.one(DocumentReference.class).getDescription()).contains(warning);

    assertThat(fhir.remarks()).anyMatch(remark -> remark.contains("not understood"));
  }
}
