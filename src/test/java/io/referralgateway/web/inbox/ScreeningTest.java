package io.referralgateway.web.inbox;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.Reference;
import org.jsoup.select.Elements;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A screening's answers become needs, which wait for a person. */
class ScreeningTest extends WithSeveralNeeds {

  private static final Splitter.MapSplitter ANSWERS = Splitter.on(' ').withKeyValueSeparator('=');

  static Ref oru(String facility, String answers) {
    Ref ref =
        fromClinic("")
            .with("MSH-4", facility)
            .with("MSH-9", "ORU^R01")
            .without("RF1")
            .without("PRD")
            .without("DG1");
    return ref.with("PID-5", Ref.SURNAME + "^" + ref.number)
        .plus("OBR|1|||96777-8^Screening^LN" + "|".repeat(21) + "F")
        .plus(
            Splitter.on(' ')
                .splitToStream(answers)
                .map(
                    answer ->
                        "OBX||CWE|%s^^LN||%s^^LN||||||F".formatted((Object[]) answer.split("=", 2)))
                .toArray(String[]::new));
  }

  private static Patient patient(String given) {
    Patient patient =
        new Patient()
            .addName(new HumanName().setFamily(Ref.SURNAME).addGiven(given))
            .setBirthDateElement(new DateType("1968-02-29"));
    patient.addIdentifier().setSystem("https://daytime.example/id").setValue("MRN-" + given);
    patient.setId("her");
    return patient;
  }

  private static QuestionnaireResponse response(String given, String answers) {
    QuestionnaireResponse response =
        new QuestionnaireResponse()
            .setStatus(QuestionnaireResponse.QuestionnaireResponseStatus.COMPLETED)
            .setSubject(new Reference("#her"));
    response.addContained(patient(given));
    var group = response.addItem().setLinkId("/93042-0");
    ANSWERS
        .split(answers)
        .forEach(
            (question, answer) ->
                group
                    .addItem()
                    .setLinkId("/93042-0/" + question)
                    .addAnswer()
                    .setValue(new Coding("http://loinc.org", answer, null)));
    return response;
  }

  private static Bundle observations(String given, String answers) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    bundle
        .addEntry()
        .setResource(patient(given))
        .getRequest()
        .setMethod(Bundle.HTTPVerb.POST)
        .setUrl("Patient");
    ANSWERS
        .split(answers)
        .forEach(
            (question, answer) ->
                bundle
                    .addEntry()
                    .setResource(
                        new Observation()
                            .setStatus(Observation.ObservationStatus.FINAL)
                            .setSubject(new Reference("Patient/her"))
                            .addCategory(SdohDomains.category(HOUSING))
                            .setCode(Fhir.concept("http://loinc.org", question))
                            .setValue(Fhir.concept("http://loinc.org", answer)))
                    .getRequest()
                    .setMethod(Bundle.HTTPVerb.POST)
                    .setUrl("Observation"));
    return bundle;
  }

  private Elements rows(String partner, String given) {
    return staff(partner)
        .get("/inbox/screenings")
        .page()
        .select("tbody tr:has(a:matches(^" + given + " ))");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          88122-7=LA6729-3 71802-3=LA31993-1 93030-5=LA33-6 | Food insecurity, Transportation insecurity
          93031-3=LA30124-4 71802-3=LA30122-8 67875-5=LA17956-6 | Utility insecurity, Employment status
          88122-7=LA28398-8 88123-5=LA30122-8 |
          95618-5=LA10082-8 95617-7=LA10082-8 95616-9=LA10082-8 95615-1=LA10066-1 | Other need
          95618-5=LA10082-8 95617-7=LA10082-8 95616-9=LA10082-8 95615-1=LA6270-8 |
          95618-5=LA6482-9 95617-7=LA6482-9 95616-9=LA6482-9 95615-1=LA30122-8 | Read the answers
          """)
  void eachWayGivesTheSameNeedsOnceAndNoReferral(String answers, String needs) {
    int before = DATABASE.count("referral");
    Ref oru = oru("DAYTIME", answers);
    GATEWAY.refer(oru);
    GATEWAY.refer(oru.with("MSH-10", "again-" + oru.number));
    for (int time = 0; time < 2; time++) {
      GatewayClient.Reply alone =
          GATEWAY.call(
              "POST",
              "daytime",
              "/QuestionnaireResponse",
              Fhir.json(response(oru.number + "q", answers)));
      assertThat(alone.status()).as(alone.body()).isEqualTo(200);
    }
    assertThat(
            GATEWAY
                .call("POST", "daytime", "", Fhir.json(observations(oru.number + "o", answers)))
                .status())
        .isEqualTo(200);

    assertThat(rows("navigator", oru.number + "[qo]?").select("[data-label=Needs]").eachText())
        .isEqualTo(needs == null ? List.of() : List.of(needs, needs, needs));
    assertThat(DATABASE.count("referral")).isEqualTo(before);
  }

  @Test
  void aPersonConfirmsEachNeedOnceAndTheRecipientGetsOnlyThat() {
    Ref oru = oru("DAYTIME", "88122-7=LA6729-3 71802-3=LA31995-6 96779-4=LA32-8").plus(BY_TEXT);
    GATEWAY.refer(oru);
    String path = rows("navigator", oru.number).select("a").attr("href");
    assertThat(staff("daytime").get(path).status()).isEqualTo(404);

    assertThat(
            sendNeeds("navigator", path, "offer-" + FOOD, offerOf("navigator", "pantry"))
                .text("#" + FOOD))
        .contains("Referred to Example Pantry");
    assertThat(
            staff("navigator")
                .post(path, "form", "late", "offer-" + FOOD, offerOf("navigator", "shelter"))
                .text("[role=alert]"))
        .contains("already dealt with");
    String made =
        Waiting.until(
            () -> staff("pantry").get("/inbox?q=" + oru.number).link("tbody a"),
            link -> !link.isEmpty());
    assertThat(staff("pantry").get(made).text("main"))
        .contains("Food insecurity", "From a screening by Example Day Clinic")
        .doesNotContain("Homeless", "71802-3", "96779-4");

    sendNeeds("navigator", path, "offer-homelessness", offerOf("navigator", "to-sdoh"));
    assertThat(rows("navigator", oru.number)).isEmpty();
    List<String> hers =
        referrals
            .patients()
            .referralsOf(
                referrals
                    .patients()
                    .idsLinkedWith(
                        referrals
                            .patients()
                            .ofReferral(made.replace("/inbox/", ""))
                            .orElseThrow()));
    assertThat(hers).hasSize(2).allSatisfy(this::settled);
  }

  @Test
  void aSafetyNeedIsRestrictedAndStaysFromAHubThatMayNotHaveIt() {
    Ref oru = oru("NIGHTTIME", "88122-7=LA6729-3 76501-6=LA33-6").plus(BY_TEXT);
    GATEWAY.refer(oru);
    assertThat(rows("relay", oru.number)).isEmpty();
    String path = rows("nighttime", oru.number).select("a").attr("href");
    assertThat(staff("nighttime").get(path).text("main"))
        .contains("has not gone to Example Relay", "Personal safety");

    assertThat(
            previewNeeds(
                    "nighttime",
                    path,
                    "offer-" + SdohDomains.UNSPECIFIED,
                    offerOf("nighttime", "relay"))
                .text("[role=alert]"))
        .contains("restricted");
    assertThat(
            previewNeeds("nighttime", path, "offer-" + FOOD, offerOf("nighttime", "pantry"))
                .page()
                .select("#preview .facts, #preview .health, #preview .notice")
                .text())
        .contains("Food insecurity")
        .doesNotContain("safety", "76501-6", "restricted", "NOTIFY");
    staff("nighttime").follow(staff("nighttime").post(path, "close", "yes"));
    assertThat(rows("nighttime", oru.number)).isEmpty();
  }

  @Test
  void whatCannotBeReadAsAScreeningIsRefusedWithItsCause() {
    Function<QuestionnaireResponse, String> cause =
        response ->
            GATEWAY
                .call("POST", "daytime", "/QuestionnaireResponse", Fhir.json(response))
                .diagnostics();
    assertThat(
            cause.apply(
                response("Tess", "88122-7=LA6729-3")
                    .setStatus(QuestionnaireResponse.QuestionnaireResponseStatus.INPROGRESS)))
        .contains("completed or amended");
    assertThat(cause.apply(response("Tess", "q1=LA6729-3")))
        .contains("no question that is in sdoh-domain.csv");
    assertThat(
            cause.apply(
                response("Tess", "88122-7=LA6729-3").setSubject(new Reference("Patient/gone"))))
        .contains("must be a Patient");
  }

  @Test
  void aScreeningIsListedAmongHerDisclosuresAndGoesWithHerErasure() {
    Ref oru = oru("DAYTIME", "88122-7=LA6729-3");
    GATEWAY.refer(oru);
    staff("navigator").get(rows("navigator", oru.number).select("a").attr("href"));
    String patient = referrals.patients().withNumber("MRN-" + oru.number).get(0);
    WebVisitor script = script(AccountStore.Role.ADMINISTRATOR);

    assertThat(script.get("/api/patients/" + patient + "/disclosures").body())
        .contains("opened the screening", "navigator");
    assertThat(admin().get("/console/patients/" + patient).status()).isEqualTo(200);
    assertThat(
            script
                .json("/api/patients/" + patient + "/erase", "{\"reason\": \"She asked\"}")
                .status())
        .isLessThan(300);
    assertThat(rows("navigator", oru.number)).isEmpty();
    assertThat(DATABASE.count("patient WHERE identity <> '' AND id = '" + patient + "'")).isZero();
  }

  @Test
  void aResponseWithinAReferralGivesItsNeeds() {
    FhirRequest request = FhirRequest.of(Ref.any().number, "navigator", "https://daytime.example");
    request.patient().getNameFirstRep().setGiven(null).addGiven(Ref.any().number);
    QuestionnaireResponse response =
        response("Tess", "88122-7=LA6729-3 93030-5=LA33-6 95618-5=LA6270-8")
            .setSubject(request.order().getSubject().copy());
    response.setContained(null);
    request.order().setCode(null).setReasonCode(null).setReasonReference(null);
    request.support(response);
    GATEWAY.report("daytime", request.message());
    String id = awaitArrival(Ref.numbered(request.task().getIdentifierFirstRep().getValue()));

    assertThat(staff("navigator").get("/inbox/" + id).page().select("#needs dt").eachText())
        .containsExactly("Food insecurity", "Transportation insecurity");
    assertThat(staff("pantry").get("/inbox/" + split(id, FOOD, "pantry").get(FOOD)).text("main"))
        .contains("88122-7")
        .doesNotContain("93030-5", "95618-5");
  }
}
