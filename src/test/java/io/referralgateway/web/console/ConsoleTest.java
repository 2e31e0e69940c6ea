package io.referralgateway.web.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.web.SearchForm;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

class ConsoleTest extends GatewayWithAccounts {
  private List<String> found(String... fields) {
    return operator()
        .get("/console/referrals?" + WebVisitor.form(fields))
        .page()
        .select("tbody th a")
        .eachText();
  }

  @Test
  void aReferralIsFoundByIdPatientPartnerStateAndDate() {
    Ref ref = fromDesk("pantry").with("PID-5", "Núñez-Findme^Zoë").with("PID-7", "19510403");
    String id = arrived(ref);
    LocalDate day =
        LocalDate.ofInstant(referral(ref).history().get(0).at(), setup.settings().zone());
    for (String text :
        List.of(
            id,
            ref.number,
            "MRN-" + ref.number,
            "findme",
            // With a key, a beginning has at least three characters.
            System.getProperty("encrypted") == null ? "nunez, zo" : "nun, zoe",
            "1951-04-03",
            "04/03/1951")) {
      assertThat(found("q", text)).as(text).contains(ref.number);
    }
    assertThat(
            found(
                "q",
                "findme",
                "partner",
                "pantry",
                "state",
                "open",
                "from",
                day.toString(),
                "until",
                day.toString()))
        .containsExactly(ref.number);
    assertThat(found("q", "findme", "partner", "shelter")).isEmpty();
    assertThat(found("q", "findme", "state", "completed")).isEmpty();
    assertThat(found("q", "findme", "from", day.plusDays(1).toString())).isEmpty();
    assertThat(found("q", "%' OR 1=1 --")).isEmpty();
    assertThat(
            operator()
                .get("/console/messages?q=findme&partner=desk&state=taken")
                .page()
                .select("tbody tr"))
        .hasSize(1);
    assertThat(operator().get("/console/messages?q=findme&state=refused").text("main"))
        .contains("No message fits");
    assertThat(operator().get("/console/referrals?from=yesterday").text("main"))
        .contains("From must be a date");
  }

  @Test
  void pagesNeitherRepeatNorSkipWhileReferralsArrive() {
    List<Ref> refs =
        Stream.generate(() -> fromDesk("paged")).limit(SearchForm.PAGE_SIZE + 3).toList();
    refs.forEach(GATEWAY::refer);
    WebVisitor.Seen first = operator().get("/console/referrals?partner=paged");
    GATEWAY.refer(fromDesk("paged"));
    WebVisitor.Seen second = operator().get(first.link("a[rel=next]"));
    assertThat(second.link("a[rel=next]")).isEmpty();
    assertThat(
            Stream.of(first, second)
                .flatMap(page -> page.page().select("tbody th a").eachText().stream()))
        .containsExactlyInAnyOrderElementsOf(refs.stream().map(ref -> ref.number).toList());
  }

  @Test
  void theTimelineHasWhatCameInBesideWhatWentOutWithFindingsAndTries() {
    Ref ref = Ref.any();
    RECIPIENT.script(ref, FhirPeer.fails(503));
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    GATEWAY.message(
        "centre",
        GatewayClient.update(
            RECIPIENT.awaitBundle(ref.number, 2), Task.TaskStatus.ACCEPTED, "3.0"));
    awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);

    WebVisitor.Seen page = operator().get("/console/referrals/" + referral(ref).id());
    assertThat(page.text(".timeline > li:eq(0) .came")).contains("From Example Clinic", "REF^I12");
    assertThat(page.text(".timeline > li:eq(0) .went"))
        .contains(
            "To Example Centre delivered",
            "\"resourceType\": \"Bundle\"",
            "Validation findings",
            "Tries (2)",
            "503");
    assertThat(page.text(".timeline > li:eq(1) .came"))
        .contains("From Example Centre", "\"status\": \"accepted\"");
    assertThat(page.text(".timeline > li:eq(1) .went")).contains("RRI^I12");
    WebVisitor.Seen message = operator().get(page.link(".came a"));
    assertThat(message.text("pre")).contains("MSA|AA");
    WebVisitor.Seen original = operator().get(message.link("a:contains(Download)"));
    assertThat(original.body()).isEqualTo(ref.text());
    assertThat(original.header("Content-Disposition")).endsWith(".hl7\"");
    assertThat(operator().get(page.link(".went a")).body()).contains(ref.number).startsWith("{");
    assertThat(operator().get(page.link(".went a:contains(Validation findings)")).text("#page"))
        .contains("bser-2.0.0-ballot", "warning: Bundle.entry[")
        .doesNotContain("error:");
  }

  @Test
  void textFromMessagesStaysTextOnEveryPage() {
    String markup = "<script>${7*7}__${7*7}__[[${7*7}]]</script>\"'><img/src=x>";
    Ref ref = fromDesk("pantry").with("PID-5", markup + "^Markup").plus("NTE|1||" + markup);
    String id = arrived(ref);
    staff("pantry").post("/inbox/" + id + "/accept", "text", markup);
    GATEWAY.send(fromDesk("pantry").with("PID-7", markup));
    String query = "?" + WebVisitor.form("q", markup);
    assertThat(
            List.of(
                admin().get("/console/referrals" + query),
                admin().get("/console/referrals/" + id),
                admin().get("/console/messages" + query),
                admin().get(admin().get("/console/messages" + query).link("tbody th a")),
                admin().get("/console/held?partner=desk"),
                admin().post("/console/workbench", "message", ref.text(), "to", "centre"),
                staff("pantry").get("/inbox" + query),
                staff("pantry").get("/inbox/" + id)))
        .allSatisfy(
            page -> {
              assertThat(page.text("main")).contains("<script>${7*7}");
              assertThat(page.page().select("script, main img, [style]")).isEmpty();
              assertThat(page.header("Content-Security-Policy"))
                  .startsWith("default-src 'none'")
                  .doesNotContain("script", "unsafe");
              assertThat(page.header("Cache-Control")).contains("no-store");
            });
  }

  @Test
  void theWorkbenchTranslatesExplainsAndKeepsNothing() {
    Ref ref = Ref.any().with("PID-5", "Dvořák^Tess").with("MSH-18", "8859/2");
    WebVisitor.Seen page =
        operator()
            .post(
                "/console/workbench", "message", ref.text().replace("\r", "\r\n"), "to", "centre");
    assertThat(page.text("#findings")).contains("no error");
    assertThat(page.text("#translation")).contains("\"family\": \"Dvořák\"");
    assertThat(page.text("#explanation")).contains("Patient.birthDate 1968-02-29 PID-7");
    assertThat(found("q", "dvorak")).isEmpty();
    Ref order = Ref.order("feed");
    assertThat(
            operator()
                .post(
                    "/console/workbench",
                    "message",
                    order.plus(order.line("SECOND", "REF42^Walking group")).text(),
                    "to",
                    "centre",
                    "nth",
                    "2",
                    "status",
                    "completed")
                .text("#translation"))
        .contains("ORU^R01", "SECOND")
        .doesNotContain("|" + order.number + "^EHR");

    assertThat(
            operator()
                .post(
                    "/console/workbench",
                    "message",
                    ref.with("DG1-3", "X^Wrong^MISMAPPED").text(),
                    "from",
                    "practice",
                    "to",
                    "centre")
                .text("#findings"))
        .contains("Unknown code");
    assertThat(
            operator()
                .post("/console/workbench", "message", ref.without("PID").text(), "to", "centre")
                .text("[role=alert]"))
        .contains("PID");
    assertThat(
            operator()
                .post("/console/workbench", "message", ref.text() + ref.text(), "to", "centre")
                .text("[role=alert]"))
        .contains("2 messages");
    assertThat(
            operator()
                .upload(
                    "/console/workbench",
                    "file",
                    Order360x.any().referralNote(),
                    "from",
                    "ehr",
                    "to",
                    "to-v2")
                .text("#translation"))
        .contains("REF^I12");
  }

  @Test
  void theAuditTrailSaysWhoReadAndWhoChanged() {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    operator().get("/console/referrals/" + id);
    staff("pantry").get("/inbox/" + id);
    staff("pantry").post("/inbox/" + id + "/accept");
    staff("pantry").get("/inbox/export.csv?q=" + ref.number);
    assertThat(admin().get("/console/audit?referral=" + id).text("tbody"))
        .contains(
            "partner desk set it to requested",
            "operator opened it",
            "pantry-staff opened it",
            "pantry-staff set it to accepted",
            "pantry-staff exported it")
        .doesNotContain(Ref.SURNAME);

    Ref hosted = Ref.to("studio");
    GATEWAY.refer(hosted);
    GATEWAY.awaitTask("studio", hosted.number);
    assertThat(admin().get("/console/audit?referral=" + referral(hosted).id()).text("tbody"))
        .contains("partner studio read it by the FHIR API");
  }
}
