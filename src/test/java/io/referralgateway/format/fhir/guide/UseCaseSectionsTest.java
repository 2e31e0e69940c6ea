package io.referralgateway.format.fhir.guide;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Sections;
import io.referralgateway.support.sample.Ccda;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each use case in each version of BSeR, judged by the published guide. */
@Tag("exhaustive")
class UseCaseSectionsTest {
  private static final String CORE_BODY = "bodyheight bodyweight bmi";
  private static final String BODY = "us-core-body-height us-core-body-weight us-core-bmi";
  private static final String CORE_VITALS = "bp " + CORE_BODY;
  private static final String VITALS = "us-core-blood-pressure " + BODY;
  private static final String VISITS = "BSeR-ParticipationFeedbackObservation ";
  private static final String SOCIAL = "us-core-observation-social-history ";
  private static final String CALL = " BSeR-TelcomCommunicationPreferences";

  private static void assertValid(Bundle bundle, String partner) {
    PublishedGuideValidator published =
        PublishedGuideValidator.of(Programmes.partner(partner).fhir().orElseThrow().guide());
    assertThat(published.errors(bundle, published.profileOf(bundle))).isEmpty();
  }

  /** In 1.0.0 the name is that of the use case's bundle. */
  private static void assertHas(Sections sections, String general, String name, String profiles) {
    String section = name.matches("[A-Z]+") ? name : general;
    assertThat(sections.profiles(section)).containsExactly(profiles.split(" ", -1));
    if (!section.equals(name)) {
      assertThat(
              Sections.profile(
                  Resources.follow(
                      sections.message(),
                      sections.section(section).getEntryFirstRep(),
                      Bundle.class)))
          .isEqualTo("BSeR-" + name + "SupportingInformation");
    }
  }

  @ParameterizedTest(name = "{0} to {1}")
  @CsvSource({
    "JOINTS, first, ArthritisReferral, "
        + CORE_VITALS
        + " us-core-allergyintolerance BSeR-MedicationStatement",
    "JOINTS, conn, ARSI, " + VITALS + " us-core-allergyintolerance BSeR-MedicationStatement",
    "JOINTS, ballot, ARSI, " + VITALS + " us-core-allergyintolerance us-core-medicationrequest",
    "DPP, first, DiabetesPreventionReferral, BSeR-HA1C-Observation " + CORE_VITALS,
    "DPP, conn, DPRSI, BSeR-HA1C-Observation " + VITALS,
    "DPP, ballot, DPRSI, us-core-observation-lab " + VITALS,
    "INFANT, first, EarlyChildhoodNutritionReferral, bodyheight bodyweight bp"
        + " BSeR-EarlyChildhoodNutritionObservation",
    "INFANT, conn, ECNRSI, us-core-body-height us-core-body-weight us-core-blood-pressure"
        + " BSeR-EarlyChildhoodNutritionObservation",
    "INFANT, ballot, ECNRSIB, us-core-body-height us-core-body-weight us-core-blood-pressure"
        + " bser-referral-observation",
    "BP, first, HypertensionReferral, BSeR-Diagnosis " + CORE_VITALS,
    "BP, conn, HRSI, BSeR-Diagnosis " + VITALS,
    "BP, ballot, HRSI, us-core-condition-problems-health-concerns " + VITALS,
    "WEIGHT, first, ObesityReferral, " + CORE_VITALS + " us-core-allergyintolerance",
    "WEIGHT, conn, ORSI, " + VITALS + " us-core-allergyintolerance",
    "WEIGHT, ballot, ORSI, " + VITALS + " us-core-allergyintolerance",
    "QUIT, first, TobaccoUseCessationReferral, us-core-smokingstatus BSeR-NRT-AuthorizationStatus"
        + CALL,
    "QUIT, conn, TUCRSI, us-core-smokingstatus BSeR-NRT-AuthorizationStatus" + CALL,
    "QUIT, ballot, TUCRSI, us-core-smokingstatus us-core-procedure" + CALL
  })
  void aRefFillsItsUseCasesSection(String service, String to, String name, String profiles) {
    Translated out = Programmes.translated(Programmes.chart(service).text(), to);

    assertHas(Sections.ofRequest(out.bundle()), "RSRSI", name, profiles);
    assertThat(out.json()).as("the rest of the chart").contains("Thyrotropin", "High school");
    assertThat(out.remarks()).noneMatch(remark -> remark.matches(".*(lacks|profile|attachment).*"));
    assertValid(out.bundle(), to);
  }

  @ParameterizedTest(name = "{0} to {1}")
  @CsvSource({
    "JOINTS, first, ArthritisReferralFeedback, BSeR-ArthritisFeedbackObservation"
        + " BSeR-ParticipationFeedbackObservation",
    "JOINTS, ballot, ARFSI, bser-referral-observation us-core-observation-social-history",
    "DPP, first, DiabetesPreventionReferralFeedback, "
        + VISITS
        + CORE_BODY
        + " BSeR-HA1C-Observation",
    "DPP, conn, DPRFSI, " + VISITS + BODY + " BSeR-HA1C-Observation",
    "DPP, ballot, DPRFSI, " + SOCIAL + BODY + " us-core-observation-lab",
    "INFANT, first, ChildhoodNutritionReferralFeedback,"
        + " BSeR-EarlyChildhoodNutritionFeedbackObservation BSeR-ParticipationFeedbackObservation",
    "INFANT, conn, ECNRFSI, BSeR-EarlyChildhoodNutritionFeedbackObservation"
        + " BSeR-ParticipationFeedbackObservation",
    "BP, first, HypertensionReferralFeedback, "
        + CORE_VITALS
        + " BSeR-ParticipationFeedbackObservation",
    "BP, ballot, HRFSI, " + VITALS + " us-core-observation-social-history",
    "WEIGHT, first, ObesityReferralFeedback, " + VISITS + CORE_VITALS,
    "WEIGHT, conn, ORFSI, " + VISITS + VITALS,
    "QUIT, first, TobaccoUseCessationReferralFeedback, BSeR-TobaccoUseCessationFeedbackObservation"
        + " BSeR-ParticipationFeedbackObservation",
    "QUIT, ballot, TUCRFSI, " + SOCIAL + "us-core-observation-social-history"
  })
  void anRriFillsItsUseCasesFeedback(String service, String to, String name, String profiles) {
    Ref ref = Programmes.ref(service);
    Bundle status =
        Programmes.status(
                Programmes.answered(ref, Programmes.feedback(ref), "min-ref"),
                Programmes.partner(to))
            .bundle();

    assertHas(Sections.ofFeedback(status), "RSRFSI", name, profiles);
    assertThat(Fhir.json(status)).as("the rest of the report").contains("Steps");
    assertValid(status, to);
  }

  @ParameterizedTest
  @ValueSource(strings = {"first", "conn", "ballot"})
  void aReferralWithoutDataStillNamesItsUseCase(String to) {
    Translated out = Programmes.translated(Programmes.ref("WEIGHT").text(), to);

    assertThat(out.remarks())
        .contains(
            "use case: obesity wants these, and the referral lacks them: blood-pressure, height,"
                + " weight, bmi, allergies");
    assertThat(out.all(Observation.class)).isEmpty();
    assertValid(out.bundle(), to);
    assertThat(
            Sections.ofRequest(
                    Translated.of(out.json().getBytes(UTF_8), "bser-2.0.0-ballot").bundle())
                .names())
        .contains("ORSI");
  }

  @Test
  void whatVersionOneHasNoRoomForStandsBesideItsBundle() {
    Translated out =
        Programmes.translated(
            Programmes.ref("JOINTS", "AL1|1||^Latex", "AL1|2||^Peanut").text(), "first");

    Sections sections = Sections.ofRequest(out.bundle());
    assertThat(sections.section("RSRSI").getText().getDivAsString()).contains("Latex");
    assertThat(sections.section("77599-9").getText().getDivAsString()).contains("Peanut");
    assertThat(out.remarks())
        .contains(
            "allergies: the use case has room for one, so the others are in the further section");
    assertValid(out.bundle(), "first");
  }

  @ParameterizedTest
  @ValueSource(strings = {"first", "ballot", "min-ballot"})
  void theMotherIsApartFromTheBaby(String to) {
    String weight =
        "<code code=\"29463-7\" codeSystem=\"2.16.840.1.113883.6.1\" displayName=\"Weight\"/>"
            + Ccda.status("completed")
            + "<effectiveTime value=\"%s\"/><value xsi:type=\"PQ\" value=\"%s\" unit=\"kg\"/>";
    String note =
        Ccda.note(
                Ccda.section(
                    "8716-3",
                    Ccda.act("observation", "4.27", "", weight.formatted("20260220", "4.9")),
                    Ccda.act(
                        "observation",
                        "4.27",
                        "",
                        weight.formatted("20260227", "68"),
                        Ccda.subject("Mother")),
                    Ccda.act(
                        "observation",
                        "4.27",
                        "",
                        weight.formatted("20260228", "91"),
                        Ccda.subject("Grandmother"))))
            .replace(
                "displayName=\"Referral to physical activity programme\"",
                "displayName=\"Feeding\"");
    Translated out = Programmes.translated(note, to);

    Sections sections = Sections.ofRequest(out.bundle());
    Function<String, List<String>> values =
        name ->
            sections.entries(name).stream()
                .map(each -> ValueWords.PLAIN.of(((Observation) each).getValue()))
                .toList();
    assertThat(values.apply(to.equals("first") ? "RSRSI" : "ECNRSIB")).containsExactly("4.9 kg");
    assertThat(values.apply(to.equals("first") ? "The mother" : "ECNRSIM"))
        .containsExactly("68 kg");
    assertThat(out.json().contains("Grandmother")).isEqualTo(!to.startsWith("min"));
    assertValid(out.bundle(), to);
  }

  @Test
  void aSitesOwnProgrammeHasASectionUnderItsName() {
    Translated out =
        Programmes.translated(
            Programmes.chart("FOOD")
                .plus(
                    Programmes.obx(
                        "CWE", "88122-7^Worried about food^LN", "LA28397-0^Often true^LN", ""))
                .text(),
            "min-ballot");

    assertThat(
            Sections.ofRequest(out.bundle()).section("Food assistance").getText().getDivAsString())
        .contains("Codeine", "Often true");
    assertThat(out.all(Observation.class)).hasSize(1);
    assertValid(out.bundle(), "min-ballot");
  }

  @Test
  void relativeReferencesResolveByTypeAndIdInEveryBundle() {
    Bundle message = Programmes.translated(Programmes.chart("JOINTS").text(), "relative").bundle();

    assertResolves(message, Set.of());
    assertValid(message, "relative");
  }

  private static void assertResolves(Bundle bundle, Set<String> around) {
    Set<String> keys = new HashSet<>(around);
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      keys.add(ResourceSet.keyOf(entry.getResource()));
      assertThat(entry.getFullUrl())
          .isEqualTo(
              "http://referral-gateway.invalid/fhir/" + ResourceSet.keyOf(entry.getResource()));
    }
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      assertThat(ResourceSet.referencesIn(entry.getResource()))
          .map(Reference::getReference)
          .isSubsetOf(keys);
      if (entry.getResource() instanceof Bundle inner) {
        assertResolves(inner, inner.getType() == Bundle.BundleType.DOCUMENT ? Set.of() : keys);
      }
    }
  }

  @Test
  void theBallotsSectionForEducationIsJudgedWithinItsDocument() {
    PublishedGuideValidator published = PublishedGuideValidator.of("bser-2.0.0-ballot");
    Bundle message = Programmes.translated(Programmes.chart("DPP").text(), "ballot").bundle();
    assertThat(published.errors(message)).isEmpty();

    Composition composition =
        Resources.one(Resources.one(message, Bundle.class), Composition.class);
    composition.getSection().get(1).setEntry(List.of(composition.getSubject().copy()));
    assertThat(published.errors(message))
        .anyMatch(error -> error.contains("employmentStatusOrEducationLevel"));
  }
}
