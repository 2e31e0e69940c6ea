package io.referralgateway.web.patient;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.operations.Retention;
import io.referralgateway.referral.Step;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.RawFiles;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class PatientTest extends GatewayWithAccounts {
  @Autowired private Retention retention;

  private static Ref named(String family, String recipient) {
    return fromDesk(recipient).with("PID-5", family + "^Tess");
  }

  private List<String> linked(Ref ref) {
    return referrals.patients().idsLinkedWith(patientOf(ref));
  }

  private List<JsonNode> disclosures(String patient) {
    return JsonMapper.shared()
        .readTree(
            script(AccountStore.Role.ADMINISTRATOR)
                .get("/api/patients/" + patient + "/disclosures")
                .body())
        .get("disclosures")
        .valueStream()
        .toList();
  }

  private String completed(Ref ref) {
    String id = arrived(ref);
    staff("pantry").post("/inbox/" + id + "/complete", "form", id, "text", "Fed her parrot");
    awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    return id;
  }

  private String counted() {
    return script(AccountStore.Role.OPERATOR)
        .get("/api/reports/referrals?by=recipient&partner=desk&from=2020-01-01")
        .body();
  }

  private static void assertFilesLack(String... words) {
    if (!DATABASE.isPostgres()) {
      assertThat(RawFiles.text(FOLDER.resolve("data"))).doesNotContainIgnoringCase(words);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "#^^^CLINIC^MR, Plantedpatient^T, 19680229, true",
    "OTHER^^^ELSEWHERE^MR~#^^^CLINIC^MR, PLANTEDPATIENT^Tess, 1968, true",
    "#^^^CLINIC^MR, Plantedpatient^Tessa, 19680229, false",
    "#^^^CLINIC^MR, Plantedpatient^Tess, 19690301, false",
    "#^^^ELSEWHERE^MR, Plantedpatient^Tess, 19680229, false",
    "T#^^^CLINIC^MR, Plantedpatient^Tess, 19680229, false"
  })
  void theSameNumberFromTheSameIssuerLinksUnlessSomethingContradictsIt(
      String numbers, String name, String born, boolean same) {
    Ref first = fromDesk("pantry");
    Ref second =
        fromDesk("shelter")
            .with("PID-3", numbers.replace("#", "MRN-" + first.number))
            .with("PID-5", name)
            .with("PID-7", born);
    List.of(first, second).forEach(GATEWAY::refer);
    assertThat(patientOf(first).equals(patientOf(second))).isEqualTo(same);
  }

  @Test
  void anInitialLinksNoTwins() {
    Ref first = fromDesk("pantry").with("PID-5", "Twin^T");
    Ref tess = alsoFor(first, named("Twin", "pantry"));
    Ref tina = alsoFor(first, fromDesk("pantry").with("PID-5", "Twin^Tina"));
    Ref either = alsoFor(first, fromDesk("pantry").with("PID-5", "Twin^T"));
    List.of(first, tess, tina, either).forEach(GATEWAY::refer);

    assertThat(linked(tess)).containsExactly(patientOf(first));
    assertThat(List.of(patientOf(tess), patientOf(tina), patientOf(either)))
        .doesNotHaveDuplicates();
  }

  @Test
  void aLinkAcrossIssuersIsOnlySuggestedShowsNoDeskMoreAndCanBeUndone() {
    Ref here = named("Crossissuer", "pantry").with("PID-7", "19570812");
    Ref there =
        named("Crossissuer", "shelter")
            .with("PID-7", "19570812")
            .with("PID-3", "77^^^ELSEWHERE^MR");
    String id = arrived(here);
    arrived(there);
    patientApi(here, "withdraw-consent", "{\"reason\": \"She phoned\"}");
    WebVisitor.Seen page = admin().get("/console/patients/" + patientOf(here));
    assertThat(page.text("#referrals")).doesNotContain(there.number);

    page =
        admin()
            .follow(
                admin().submit(page, "#links", "link", page.page().select("[name=link]").val()));

    assertThat(page.page().select("#referrals th a").eachText())
        .containsExactly(there.number, here.number);
    assertThat(referral(there).hasStep(Step.Kind.CONSENT_WITHDRAWN)).isTrue();
    assertThat(
            staff("pantry")
                .get("/inbox/patients/" + id)
                .page()
                .select("#referrals th a")
                .eachText())
        .containsExactly(here.number);
    admin().submit(page, "#links", "unlink", patientOf(here));
    assertThat(linked(there)).containsExactly(patientOf(there));
    Ref stranger = fromDesk("pantry");
    arrived(stranger);
    assertThat(
            admin()
                .follow(admin().submit(page, "#links", "link", patientOf(stranger)))
                .text("[role=alert]"))
        .contains("not among those");
  }

  @Test
  void theListHasEachWayByWhichSomebodyGotSomethingAndNoValue() {
    Ref ref =
        named("Listmarker", "pantry")
            .plus("AL1|1||^Peanutmarker", "CON|1|001|||||||||A||20260105||20990101");
    Ref hosted = alsoFor(ref, named("Listmarker", "lean-host")).plus("AL1|1||^Peanutmarker");
    GATEWAY.send(ref.with("MSH-6", "to-v2").with("MSH-10", "refused-" + ref.number));
    operator()
        .get(
            "/console/messages/"
                + messageSearch
                    .find("refused-" + ref.number, "", "", TimeSpan.ALWAYS, "", 1)
                    .rows()
                    .get(0)
                    .id());
    String id = arrived(ref);
    hosted(hosted, "lean-host");
    List.of("/" + id, "/" + id, "/" + id + "/print", "/export.csv?q=" + ref.number)
        .forEach(page -> staff("pantry").get("/inbox" + page));
    awaitArrival(hosted);

    List<JsonNode> all = disclosures(patientOf(ref));

    assertThat(all)
        .map(
            each ->
                each.get("partner").asString()
                    + ": "
                    + each.get("how").asString()
                    + (each.get("what").toString().contains("allergies") ? ", with allergies" : ""))
        .containsExactlyInAnyOrder(
            ": read a message",
            "pantry: delivery, with allergies",
            "lean-host: delivery",
            "lean-host: read it by the FHIR API",
            "pantry: opened it, with allergies",
            "pantry: opened it for printing, with allergies",
            "pantry: exported it");
    assertThat(all)
        .filteredOn(each -> each.get("partner").asString().equals("pantry"))
        .map(each -> each.get("consent").asString())
        .containsOnly("given on 2026-01-05, until 2099-01-01");
    assertThat(all.toString()).doesNotContain("Peanutmarker", "Prediabetes", "Listmarker");
    assertThat(
            operator()
                .get("/console/patients/" + patientOf(ref) + "/disclosures.csv?to=recipients")
                .body()
                .lines())
        .hasSize(7)
        .anyMatch(
            line ->
                line.contains("\"Example Pantry\",\"\",\"pantry-staff opened it for printing\""));
    assertThat(operator().get("/console/audit.csv?patient=" + patientOf(ref)).body())
        .contains(
            "opened it for printing", "read it by the FHIR API", "read the list of disclosures");
  }

  @Test
  void nothingIsShownThatCouldNotBeRecordedAsDisclosed() {
    String id = arrived(fromDesk("pantry"));
    Runnable mend = DATABASE.fail("INSERT", "disclosure");
    try {
      assertThat(staff("pantry").get("/inbox/" + id).body()).doesNotContain(Ref.SURNAME);
    } finally {
      mend.run();
    }
  }

  @Test
  void whoeverReadTheFaxIsOnHerList() {
    String fax =
        messageSearch
            .find(DIRECT.ehr.deliver(Order360x.PDF), "", "", TimeSpan.ALWAYS, "", 1)
            .rows()
            .get(0)
            .id();
    operator().get("/console/messages/" + fax);
    String made =
        admin()
            .post(
                "/console/messages/" + fax + "/referral",
                "from",
                "ehr",
                "given",
                "Tess",
                "family",
                Ref.SURNAME,
                "born",
                "1974-03-04",
                "need",
                "Food",
                "form",
                fax,
                "offer",
                new Offer(setup.directory().byId("pantry").orElseThrow(), null, null).key())
            .header("Location")
            .replace("/console/referrals/", "");

    assertThat(disclosures(referrals.patients().ofReferral(made).orElseThrow()))
        .map(each -> each.get("person").asString() + " " + each.get("how").asString())
        .contains("operator read a message");
  }

  @Test
  void anErasureLeavesTheListTheWithdrawalAndTheCountsAndNothingElse() throws IOException {
    Ref ref = named("Erasedfamily", "pantry");
    Ref twin = named("Keptfamily", "pantry");
    Ref unreadable = alsoFor(ref, named("Erasedfamily", "pantry")).with("MSH-9", "ZZZ^Z01");
    Ref twins = alsoFor(twin, named("Keptfamily", "pantry")).with("MSH-9", "ZZZ^Z01");
    List.of(unreadable, twins).forEach(GATEWAY::send);
    arrived(twin);
    String id = completed(ref);
    String patient = patientOf(ref);
    String base = "/console/patients/" + patient;
    assertThat(patientApi(twin, "erase", "{\"reason\": \"Asked\"}").body())
        .contains("1 open referral");
    patientApi(ref, "withdraw-consent", "{\"reason\": \"Ms Erasedfamily phoned\"}");
    awaitDeliveries(
        ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    WebVisitor.Seen preview = admin().get(base + "/erase");
    assertThat(preview.page().select("#unfiled li")).hasSize(1);
    assertThat(exported(patient).entrySet())
        .anyMatch(
            file ->
                file.getKey().endsWith("referral.txt")
                    && file.getValue().contains("Fed her parrot"))
        .anyMatch(
            file ->
                file.getKey().startsWith("other-messages/")
                    && file.getValue().equals(unreadable.text()))
        .anyMatch(
            file ->
                file.getKey().equals("disclosures.csv")
                    && file.getValue().contains("Example Pantry"))
        .noneMatch(file -> file.getValue().contains("Keptfamily"));
    String counts = counted();
    assertThat(
            admin()
                .submit(preview, "main form", "reason", "Asked", "seen", "older")
                .text("[role=alert]"))
        .contains("has changed");

    assertThat(
            admin()
                .follow(admin().submit(preview, "main form", "reason", "She asked"))
                .text("main"))
        .contains("Erased by admin", "She asked")
        .doesNotContain("Erasedfamily");

    assertThat(referrals.byId(id)).isEmpty();
    assertThat(refusedMessages())
        .map(MessageSearch.Row::controlId)
        .contains("C-" + twins.number)
        .doesNotContain("C-" + unreadable.number);
    assertFilesLack("Erasedfamily", "her parrot", "MRN-" + ref.number + "\"");
    assertThat(counted()).isEqualTo(counts);
    assertThat(disclosures(patient))
        .filteredOn(each -> each.get("how").asString().equals("delivery"))
        .hasSize(3)
        .allMatch(each -> each.get("confirmed").asBoolean());
    assertThat(operator().get("/console/audit?patient=" + patient).text("tbody"))
        .contains("erased a patient, with 1 referral", "set it to completed");
    assertThat(operator().get("/console/patients?q=MRN-" + ref.number).link("tbody a"))
        .isEqualTo(base);
    Ref again = alsoFor(ref, fromDesk("shelter"));
    GATEWAY.refer(again);
    assertThat(awaitDeliveries(again, Delivery.Status.HELD).get(0).reason())
        .contains("consent is withdrawn");
  }

  @Test
  void retentionLeavesNoNameInTheFilesAndKeepsTheListAndTheCounts() {
    Ref ref = named("Retainedfamily", "pantry");
    String id = completed(ref);
    String patient = patientOf(ref);
    age(id, 401);
    String counts = counted();

    retention.apply();

    assertThat(referrals.byId(id)).isEmpty();
    assertFilesLack("Retainedfamily");
    assertThat(counted()).isEqualTo(counts);
    assertThat(disclosures(patient)).hasSizeGreaterThan(1);
    sql("UPDATE disclosure SET at = 0 WHERE patient_id = '" + patient + "'");
    retention.apply();
    assertThat(operator().get("/console/patients/" + patient).status()).isEqualTo(404);
  }

  private Map<String, String> exported(String patient) throws IOException {
    Map<String, String> files = new HashMap<>();
    try (ZipInputStream zip =
        new ZipInputStream(
            new ByteArrayInputStream(
                admin().download("/console/patients/" + patient + "/export")))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        files.put(entry.getName(), new String(zip.readAllBytes(), UTF_8));
      }
    }
    return files;
  }
}
