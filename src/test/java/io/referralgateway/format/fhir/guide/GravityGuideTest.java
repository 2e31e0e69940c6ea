package io.referralgateway.format.fhir.guide;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidator;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Sections;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Ccda;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a Gravity partner gets, judged by the published guide. */
@Tag("exhaustive")
class GravityGuideTest {
  private static final String FOOD = "DG1|1||Z59.41^Food insecurity^I10";

  private static Translated valid(String input, String guide) {
    Translated out = Translated.of(input.getBytes(UTF_8), guide);
    assertThat(PublishedGuideValidator.of(guide).errors(out.bundle())).isEmpty();
    assertThat(out.remarks()).noneMatch(remark -> remark.contains("goes as an attachment"));
    return out;
  }

  private static Ref ref(String... segments) {
    return Ref.any().without("DG1").plus(segments);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sdoh-2.1.0", "sdoh-3.0.0"})
  void aRefGivesTheNeedTheGoalTheConsentAndThePlace(String guide) {
    Translated out =
        valid(
            ref(
                    FOOD,
                    "PRD|RT||1 Example Way^^Dayton^OH|Pantry",
                    "PR1|1||BOX^Food box",
                    "GOL|AD|20260301|1078229009^Food security^SCT",
                    "CON|1|001|||||||||A")
                .text(),
            guide);

    assertThat(out.all(Resource.class))
        .map(Sections::profile)
        .contains(
            "SDOHCC-TaskForReferralManagement",
            "SDOHCC-ServiceRequest",
            "SDOHCC-Condition",
            "SDOHCC-Goal",
            "SDOHCC-Consent",
            "SDOHCC-Location");
    assertThat(List.of(out.request(), out.one(Condition.class), out.one(Goal.class)))
        .map(SdohDomains::stated)
        .containsOnly(List.of("food-insecurity"));
    assertThat(out.request().getCode().getCoding())
        .map(Coding::getCode)
        .containsExactly("BOX", "3457005");
    assertThat(out.request().getCode().getText()).isEqualTo("Food box");
    assertThat(out.request().getExtensionsByUrl(RequestExtensions.GOAL)).hasSize(1);
    assertThat(out.follow(out.request().getLocationReferenceFirstRep(), Location.class).getName())
        .isEqualTo("Pantry");
  }

  @ParameterizedTest(name = "{1}: {2}")
  @CsvSource(
      delimiter = ';',
      value = {
        "sdoh-2.1.0; DG1|1||Z59811^At risk of homelessness^I10; housing-instability",
        "sdoh-2.1.0; OBX|1|CWE|88122-7^Worried about food^LN||LA6729-3^Sometimes true^LN;"
            + " food-insecurity",
        "sdoh-2.1.0; OBX|1|CWE|88122-7^Worried about food^LN||LA28398-8^Never true^LN;"
            + " sdoh-category-unspecified",
        "sdoh-2.1.0;"
            + " OBX|1|CWE|93030-5^Transport^LN||LA33-6^Yes^LN||||||F|||2025/OBX|2|CWE|93030-5^Transport^LN||LA32-8^No^LN||||||F|||2026;"
            + " sdoh-category-unspecified",
        "sdoh-2.1.0; " + FOOD + "/PRB|AD|2026|Z59.00^Homelessness^I10; food-insecurity",
        "sdoh-2.1.0; DG1|1||Z58.81^No basic services^I10; material-hardship",
        "sdoh-3.0.0; DG1|1||Z58.81^No basic services^I10; utility-insecurity"
      })
  void theTableGivesTheDomain(String guide, String segments, String domain) {
    assertThat(SdohDomains.stated(valid(ref(segments.split("/", -1)).text(), guide).request()))
        .containsExactly(domain);
  }

  @ParameterizedTest
  @CsvSource({"'', homelessness", "negationInd=\"true\", sdoh-category-unspecified"})
  void aProblemInACcdaGivesTheDomainIfItHolds(String attributes, String domain) {
    String note =
        Ccda.note(
            Ccda.section(
                "11450-4",
                Ccda.problem(
                    "active",
                    attributes,
                    "<value xsi:type=\"CD\" code=\"Z59.01\" codeSystem=\"2.16.840.1.113883.6.90\""
                        + " displayName=\"Sheltered homelessness\"/>")));

    assertThat(SdohDomains.stated(valid(note, "sdoh-3.0.0").request())).containsExactly(domain);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sdoh-2.1.0", "sdoh-3.0.0"})
  void aReferrerWithoutAPersonIsItsOrganisation(String guide) {
    Translated out =
        valid(
            ref(FOOD).with("PRD-2", "").with("PRD-7", "").with("PRD-5", "555-0111").text(), guide);

    assertThat(
            out.follow(out.one(Task.class).getRequester(), Organization.class)
                .getTelecomFirstRep()
                .getValue())
        .isEqualTo("555-0111");
    assertThat(out.all(Practitioner.class)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"sdoh-3.0.0", "bser-1.0.0"})
  void aDetailedRaceHoldsNoReferral(String guide) {
    FhirRequest request = FhirRequest.of("N1", "centre", "https://partner.example");
    Extension race = request.patient().addExtension().setUrl(UsCore.profile("race"));
    race.addExtension(
        "detailed", new Coding("urn:oid:2.16.840.1.113883.6.238", "1586-7", "Shoshone"));
    race.addExtension("text", new StringType("Shoshone"));

    assertThat(Translated.of(Fhir.json(request.message()).getBytes(UTF_8), guide).json())
        .contains("1586-7");
  }

  @Test
  void aMistypedNpiHoldsNoReferral() {
    Translated out = valid(ref(FOOD).with("PRD-7", "1999999993^NPI").text(), "sdoh-3.0.0");

    assertThat(out.one(Practitioner.class).getIdentifierFirstRep())
        .extracting(Identifier::getSystem, Identifier::getValue)
        .containsExactly(null, "1999999993");
    assertThat(
            valid(ref(FOOD).text(), "sdoh-3.0.0")
                .one(Practitioner.class)
                .getIdentifierFirstRep()
                .getSystem())
        .isEqualTo(IdentifierTypes.NPI_SYSTEM);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sdoh-2.1.0", "sdoh-3.0.0"})
  void anotherGuidesExampleAndAWholeChartAreValid(String guide) {
    assertThat(
            valid(
                    new String(
                        Shared.bytes(
                            "samples/fhir/bser-2-ballot/Bundle-bundle-bser-referral-message-bundle-eve-everywoman.json"),
                        UTF_8),
                    guide)
                .all(Observation.class))
        .isNotEmpty();
    assertThat(valid(Programmes.chart("FOOD").text(), guide).all(Observation.class)).hasSize(12);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sdoh-2.1.0", "sdoh-3.0.0"})
  void onlyAProcedureOrItsCodeIsTheResultingActivity(String guide) {
    Ref ref = ref(FOOD);
    CodeableConcept food = Fhir.concept("http://snomed.info/sct", "710925007");
    Function<CodeableConcept, Procedure> done =
        code ->
            new Procedure()
                .setStatus(Procedure.ProcedureStatus.COMPLETED)
                .setSubject(Feedback.patient())
                .setCode(code);
    Referral referral =
        Programmes.answered(ref, ref.answer("REF", "accepted"), "min-ref")
            .reported(
                State.COMPLETED,
                null,
                List.of(),
                Feedback.of(
                    List.of(
                        done.apply(food),
                        Feedback.outcome(food),
                        done.apply(new CodeableConcept().setText("A talk")),
                        Feedback.outcome(new CodeableConcept().setText("Need met")),
                        FhirBundles.minutes(Feedback.patient(), 30))),
                Visit.NONE,
                Instant.now());
    Bundle status =
        Programmes.status(
                referral,
                Partner.unconfiguredRecipient(guide, PartnerSettings.Exchange.TRANSACTION))
            .bundle();

    assertThat(Resources.one(status, Task.class).getOutput())
        .map(output -> output.getType().hasCoding())
        .containsExactly(true, true, false, false, false);
    Procedure given = Resources.all(status, Procedure.class).get(0);
    assertThat(Sections.profile(given)).isEqualTo("SDOHCC-Procedure");
    assertThat(SdohDomains.stated(given)).containsExactly("food-insecurity");
    assertThat(
            Resources.follow(status, given.getBasedOnFirstRep(), ServiceRequest.class)
                .getIdentifierFirstRep()
                .getValue())
        .isEqualTo(ref.number);
    assertThat(PublishedGuideValidator.of(guide).errors(status)).isEmpty();
  }

  @Test
  void thePublishedPackagesInTheConfigurationJudgeCodesByTheirSystem() {
    GuideValidator validator =
        new GuideValidators(Map.of("sdoh-3.0.0", PublishedGuideValidator.packagesOf("sdoh-3.0.0")))
            .of(Guides.byId("sdoh-3.0.0").orElseThrow());
    Translated out = Translated.of(ref(FOOD).bytes(), "sdoh-3.0.0");

    assertThat(Finding.errors(validator.validate(out.bundle()))).isEmpty();
    assertThat(
            Finding.errors(
                validator.validate(
                    out.request().setCode(Fhir.concept("https://clinic.example/codes", "BOX")))))
        .isNotEmpty();
  }
}
