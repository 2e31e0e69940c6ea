package io.referralgateway.format.fhir.guide;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.support.Sections;
import io.referralgateway.support.sample.Ccda;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.support.sample.Translated;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which of a referral's results a use case takes, and in what form. */
class UseCaseDataTest {
  private static final String SYSTOLIC = "8480-6^Systolic^LN";
  private static final String DIASTOLIC = "8462-4^Diastolic^LN";

  private static String on(String day, String code, String value, String unit) {
    return Programmes.obx("NM", code, value, unit).replace("20260227093000", day);
  }

  private static Translated diabetes(String... segments) {
    return Programmes.translated(Programmes.ref("DPP", segments).text(), "ballot");
  }

  /** Each entry's values and its profile. */
  private static List<String> entries(Translated out) {
    return Sections.ofRequest(out.bundle()).entries("DPRSI").stream()
        .map(
            entry ->
                ValueWords.PLAIN.of(
                        Stream.concat(
                                Stream.of(entry), ((Observation) entry).getComponent().stream())
                            .flatMap(each -> ElementWalker.values(each, "value").stream())
                            .toList())
                    + " "
                    + Sections.profile(entry).replace("us-core-", ""))
        .toList();
  }

  @Test
  void theLatestResultThatHoldsIsTakenAndTheOthersStillArrive() {
    Translated out =
        diabetes(
            on("20260110", "4548-4^HbA1c^LN", "6.4", "%"),
            on("20260210", "17856-6^HbA1c by HPLC^LN", "6.2", "%"),
            on("20251201", "4548-4^HbA1c^LN", "6.6", "%"),
            on("", "4548-4^HbA1c^LN", "6.8", "%"),
            on("20260220", "4548-4^HbA1c^LN", "9.9", "%").replace("|F|", "|W|"),
            on("20260221", "4548-4^HbA1c^LN", "", "%"));

    assertThat(entries(out)).containsExactly("6.2 % observation-lab");
    assertThat(out.all(Observation.class)).hasSize(6);
  }

  @Test
  void aCorrectionOutranksTheResultOfTheSameTime() {
    assertThat(
            entries(
                diabetes(
                    on("20260110", "4548-4^HbA1c^LN", "6.1", "%").replace("|F|", "|C|"),
                    on("20260110", "4548-4^HbA1c^LN", "61", "%"))))
        .containsExactly("6.1 % observation-lab");
  }

  @Test
  void halvesOfDifferentTimesMakeNoPressure() {
    Translated out =
        diabetes(
            on("20260110", SYSTOLIC, "130", "mmHg"),
            on("20260110", DIASTOLIC, "80", "mmHg"),
            on("20260201", SYSTOLIC, "150", "mmHg"),
            on("20260202", DIASTOLIC, "95", "mmHg"));

    assertThat(entries(out)).containsExactly("130 mmHg, 80 mmHg blood-pressure");
    assertThat(out.all(Observation.class)).hasSize(3);
  }

  @Test
  void twoPressuresOfOneTimeAreToldApartByTheirGroups() {
    BiFunction<String, String, String> inGroup =
        (obx, group) -> obx.replace("^LN||", "^LN|" + group + "|");
    Translated out =
        diabetes(
            inGroup.apply(on("20260110", SYSTOLIC, "130", "mmHg"), "1"),
                inGroup.apply(on("20260110", SYSTOLIC, "110", "mmHg"), "2"),
            inGroup.apply(on("20260110", DIASTOLIC, "70", "mmHg"), "2"),
                inGroup.apply(on("20260110", DIASTOLIC, "80", "mmHg"), "1"));

    assertThat(entries(out)).containsExactly("110 mmHg, 70 mmHg blood-pressure");
    assertThat(out.all(Observation.class))
        .filteredOn(Observation::hasHasMember)
        .map(group -> group.getHasMember().size())
        .containsExactlyInAnyOrder(1, 2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "SN; 55284-4^Pressure^LN; ^132^/^84; mmHg; 132 mmHg, 84 mmHg blood-pressure",
        "ST; 85354-9^Pressure^LN; 132/84; ; 132/84 none",
        "NM; 8480-6^Systolic^LN; 132; mmHg; 132 mmHg none",
        "NM; 3137-7^Height^LN; 1.68; m; 168 cm body-height",
        "NM; 3141-9^Weight; 120; oz; 7.5 lb body-weight",
        "NM; 29463-7^Weight^LN; 88; ; 88 none",
        "NM; 29463-7^Weight^LN; 14; stone; 14 stone none",
        "SN; 4548-4^HbA1c^LN; >^14; %; > 14 % observation-lab"
      })
  void aValueGetsItsProfileOnlyIfItHasWhatThatDemands(
      String type, String code, String value, String unit, String entry) {
    Translated out = diabetes(Programmes.obx(type, code, value, requireNonNullElse(unit, "")));

    assertThat(entries(out)).containsExactly(entry);
    assertThat(out.remarks().stream().anyMatch(remark -> remark.contains("without its profile")))
        .isEqualTo(entry.endsWith("none"));
  }

  @Test
  void aWeightWithoutADayGetsNoneAndNoBmiIsWorkedOut() {
    Translated out =
        diabetes(
            on("", "29463-7^Weight^LN", "88", "kg"),
            on("20260110", "8302-2^Height^LN", "168", "cm"));

    assertThat(entries(out)).containsExactly("168 cm body-height", "88 kg none");
    assertThat(out.remarks())
        .contains(
            "weight: it goes without its profile, which demands a day",
            "use case: diabetes-prevention wants these, and the referral lacks them: hba1c,"
                + " blood-pressure, bmi");
  }

  @ParameterizedTest
  @CsvSource({"QUIT, TUCRSI", "UNKNOWN, DPRSI", "WALK, RSRSI"})
  void theNamedServiceGivesTheUseCaseAndElseTheFirst(String service, String section) {
    assertThat(
            Sections.ofRequest(
                    Programmes.translated(Programmes.chart(service).text(), "ballot").bundle())
                .names())
        .first()
        .isEqualTo(section);
  }

  @Test
  void aDrugThatIsOnlyTakenOrdersNothingInTheBallot() {
    String note =
        Ccda.note(
                Ccda.section(
                    "10160-0",
                    Ccda.act(
                        "substanceAdministration",
                        "4.16",
                        "",
                        Ccda.status("active"),
                        Ccda.material("Ibuprofen"))))
            .replace(
                "displayName=\"Referral to physical activity programme\"",
                "displayName=\"Moving\"");
    Translated out = Programmes.translated(note, "ballot");

    MedicationRequest listed =
        (MedicationRequest) Sections.ofRequest(out.bundle()).entries("ARSI").get(0);
    assertThat(List.of(listed.getIntent().toCode(), Fhir.text(listed.getReported())))
        .containsExactly("plan", "true");
    assertThat(
            Sections.ofRequest(out.bundle()).section("ARSI").getText().getDiv().allText().strip())
        .isEqualTo("Medication: Ibuprofen");
  }

  @Test
  void aDrugThatHasBothFormsIsListedOnceInEachVersion() {
    Translated early = Programmes.translated(Programmes.chart("JOINTS").text(), "conn");
    Translated back = Programmes.translated(early.json(), "ballot");

    assertThat(early.one(MedicationStatement.class).getStatus())
        .isEqualTo(MedicationStatement.MedicationStatementStatus.UNKNOWN);
    assertThat(back.one(MedicationRequest.class).getIntent())
        .isEqualTo(MedicationRequest.MedicationRequestIntent.ORDER);
    assertThat(Sections.ofRequest(back.bundle()).entries("ARSI"))
        .map(Resource::fhirType)
        .containsOnlyOnce("MedicationRequest")
        .doesNotContain("MedicationStatement");
  }
}
