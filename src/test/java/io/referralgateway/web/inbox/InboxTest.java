package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.GreenMailUtil;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Spreadsheet;
import java.io.IOException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InboxTest extends GatewayWithAccounts {
  private static final String PDF = "%PDF-1.4 the outcome";
  private final String day = (LocalDate.now(ZoneOffset.UTC).minusDays(15).getYear() + 1) + "-01-15";

  private void act(String id, String choice, String... fields) {
    WebVisitor staff = staff("pantry");
    assertThat(
            staff.follow(staff.post("/inbox/" + id + "/" + choice, fields)).text("[role=status]"))
        .contains("The referrer will be told");
  }

  @Test
  void eachActionReachesAV2Referrer() {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    assertThat(staff("pantry").get("/inbox?q=" + ref.number).text("tbody"))
        .contains("Tess " + Ref.SURNAME, "Example Front Desk", "requested");
    assertThat(staff("pantry").get("/inbox/" + id).text("main"))
        .contains(
            "1968-02-29",
            "5 Example Street, Dayton, OH 45402",
            "Diagnosis: Prediabetes",
            "Exampledoctor",
            "937-555-0140");

    act(id, "accept", "text", "Rice & beans | weekly");
    act(id, "schedule", "date", day, "time", "10:30");
    assertThat(staff("pantry").get("/inbox/" + id).text(".notice")).contains("Jan 15", "10:30");
    WebVisitor.Seen early = staff("pantry").post("/inbox/" + id + "/no-show");
    assertThat(early.text("[role=alert]")).contains("is still to come");
    act(id, "no-show", "sure", early.page().select("[name=sure]").val());
    staff("pantry")
        .upload("/inbox/" + id + "/complete", "report", PDF, "text", "Delivered at home");

    List<Hl7> told = CLINIC.awaitMessages(ref.number, 4);
    assertThat(told)
        .map(rri -> rri.get("RF1-1.4"))
        .containsExactly("accepted", "in-progress", "in-progress", "completed");
    assertThat(told.get(0).notes())
        .anyMatch(note -> note.contains("Rice \\T\\ beans \\F\\ weekly"));
    assertThat(told.get(1).text()).contains(day + " 10:30 UTC-06:00");
    assertThat(told.get(2).text()).contains("no-show");
    assertThat(told.get(3).text())
        .contains("Delivered at home", Base64.getEncoder().encodeToString(PDF.getBytes(UTF_8)));
    WebVisitor.Seen closed = staff("pantry").get("/inbox/" + id);
    assertThat(closed.page().select("#answer")).isEmpty();
    assertThat(staff("pantry").get(closed.link(".timeline .files a")).body()).isEqualTo(PDF);
  }

  @Test
  void aDeclineReachesAFhirReferrerWithItsReason() {
    Ref ref = Ref.to("pantry");
    Bundle request = FhirBundles.referral(ref, "bser-2.0.0-ballot");
    Resources.all(request, Organization.class).stream()
        .filter(each -> !"CLINIC".equals(each.getName()))
        .forEach(each -> each.setName("Example Pantry"));
    assertThat(GATEWAY.message("hospital", request).status()).isEqualTo(200);
    act(awaitArrival(ref), "decline", "text", "Outside our county");

    Bundle told = RECIPIENT.awaitBundle(ref.number, 1);
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(told)).isEmpty();
    assertThat(Resources.one(told, Task.class).getStatus()).isEqualTo(TaskStatus.REJECTED);
    assertThat(Resources.one(told, Task.class).getStatusReason().getText())
        .isEqualTo("Outside our county");
  }

  @Test
  void aDirectReferrersDocumentsCanBeReadAndItGets360xBack() {
    Order360x order = Order360x.any();
    DIRECT.ehr.deliver(
        Order360x.file("order.hl7", order.omg().replace("|ORDERS|||", "|ORDERS||pantry|")),
        Order360x.file("note.xml", order.referralNote()),
        Order360x.file("page.html", "<html><script>1</script>"));
    String id = awaitArrival(order.ref());
    List<WebVisitor.Seen> files =
        staff("pantry").get("/inbox/" + id).page().select(".files a").eachAttr("href").stream()
            .map(staff("pantry")::get)
            .toList();
    assertThat(files)
        .hasSize(3)
        .allSatisfy(
            file -> {
              assertThat(file.header("Content-Disposition"))
                  .matches("attachment; filename=\"document-\\w{8}\\.(txt|xml|htm)\"");
              assertThat(file.header("Content-Type")).isEqualTo("application/octet-stream");
              assertThat(file.header("X-Content-Type-Options")).isEqualTo("nosniff");
            });
    assertThat(files.get(0).body())
        .contains("Referral Note", "REASON FOR REFERRAL")
        .doesNotContain("<");
    assertThat(files.get(1).body()).isEqualTo(order.referralNote());

    act(id, "schedule", "date", day, "time", "09:00");
    Hl7 booked = MailPeer.v2(DIRECT.ehr.confirm(order.ref(), 1));
    assertThat(booked.get("MSH-9.2")).isEqualTo("S12");
    assertThat(booked.get("TQ1-7")).isEqualTo(day.replace("-", "") + "090000-0600");
    act(id, "schedule", "date", day, "time", "11:00");
    Hl7 moved = MailPeer.v2(DIRECT.ehr.confirm(order.ref(), 2));
    assertThat(moved.get("MSH-9.2")).isEqualTo("S13");
    assertThat(moved.get("SCH-2")).isEqualTo(booked.get("SCH-2"));
  }

  @ParameterizedTest
  @CsvSource({
    "decline, '', '', '', Give a reason",
    "complete, '', '', '', Write a note or attach a PDF",
    "complete, Typed words, '', MZ a program, not a PDF",
    "schedule, Typed words, soon, '', no such date",
    "schedule, Typed words, 0026-01-15, '', Check the year",
    "no-show, '', '', '', is now \"requested\"",
    "cancel, '', '', '', is now \"requested\""
  })
  void aFaultyFormSaysWhyKeepsTheTextAndChangesNothing(
      String choice, String text, String date, String file, String cause) {
    Ref ref = fromDesk("pantry");
    WebVisitor.Seen answer =
        staff("pantry")
            .upload(
                "/inbox/" + arrived(ref) + "/" + choice,
                "report",
                file,
                "text",
                text,
                "date",
                date,
                "time",
                "10:00");
    assertThat(answer.status()).isEqualTo(422);
    assertThat(answer.text("[role=alert]")).contains(cause);
    assertThat(answer.text("details[open] textarea")).isEqualTo(text);
    assertThat(referral(ref).history()).hasSize(1);
  }

  @Test
  void aFileOverTheLimitIsRefusedWithTheLimit() {
    Ref ref = fromDesk("pantry");
    WebVisitor.Seen answer =
        staff("pantry")
            .upload("/inbox/" + arrived(ref) + "/complete", "report", PDF + "x".repeat(6_400_000));
    assertThat(answer.status()).isEqualTo(413);
    assertThat(answer.text("main")).contains("6291 KB");
    assertThat(referral(ref).history()).hasSize(1);
  }

  @Test
  void aFormThatIsSentTwiceCountsOnce() {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    act(id, "complete", "form", "one", "text", "Done");
    act(id, "complete", "form", "one", "text", "Done");
    assertThat(referral(ref).history()).hasSize(2);
  }

  @Test
  void aCancellationWaitsForTheStaffsWord() {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    GATEWAY.refer(ref.as("I14"));
    awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    assertThat(staff("pantry").get("/inbox?tray=new&q=" + ref.number).text("tbody"))
        .contains("cancel requested");
    assertThat(staff("pantry").post("/inbox/" + id + "/accept").status()).isEqualTo(422);
    act(id, "cancel");
    assertThat(CLINIC.awaitStatus(ref.number, "cancelled").get("RF1-6.1")).isEqualTo(ref.number);
  }

  @Test
  void theMailThatAnnouncesAReferralHasOnlyALink() {
    GreenMail mail = new GreenMail(new ServerSetup(SMTP_PORT, "127.0.0.1", "smtp"));
    mail.start();
    try {
      Ref ref = fromDesk("mailed");
      GATEWAY.refer(ref);
      awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
      assertThat(Arrays.stream(mail.getReceivedMessages()).map(GreenMailUtil::getWholeMessage))
          .filteredOn(text -> text.contains("To: staff@mail.example"))
          .singleElement()
          .asString()
          .contains("You have a new referral", "/inbox/" + referral(ref).id())
          .doesNotContain(Ref.SURNAME, "Tess", "Prediabetes");
    } finally {
      mail.stop();
    }
  }

  @Test
  void theExportHasOnlyOwnReferralsAndNoFormula() throws IOException {
    Ref own = fromDesk("pantry").with("PID-5", "Müller, \"Jr\"^=1+1");
    Ref other = fromDesk("shelter");
    arrived(own);
    arrived(other);
    WebVisitor.Seen export = staff("pantry").get("/inbox/export.csv?tray=all");
    assertThat(export.header("Content-Disposition")).startsWith("attachment");
    assertThat(export.body()).startsWith("\uFEFF\"Referral number\"");
    List<CSVRecord> rows =
        CSVParser.parse(export.body().substring(1), CSVFormat.RFC4180).getRecords();
    assertThat(rows).map(row -> row.get(0)).doesNotContain(other.number);
    assertThat(rows)
        .filteredOn(row -> row.get(0).equals(own.number))
        .map(row -> row.get(1))
        .containsExactly("'=1+1 Müller, \"Jr\"");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      value = {
        "+1|'+1",
        "-1|'-1",
        "@SUM(A1)|'@SUM(A1)",
        "~ =1~|~' =1~",
        "a;=1|a;'=1",
        "＝1|'＝1",
        "Smith-Jones|Smith-Jones"
      })
  void noCellCanStartAFormula(String cell, String written) {
    assertThat(Spreadsheet.asText(cell)).isEqualTo(written);
  }

  @Test
  void staffSeeTheLabelAndEachQualifierAndTheOperatorWhatWasLeftOut() {
    Ref ref =
        fromDesk("pantry")
            .plus("ARV|1|A|PSY", "PRB|AD|20260301|^Gout||||||||||^Ruled out", "ZXY|1");
    String id = arrived(ref);
    assertThat(staff("pantry").get("/inbox/" + id).text("main"))
        .contains("Confidentiality: psychiatry", "Diagnosis: Gout (ruled out)");
    assertThat(operator().get("/console/referrals/" + id).text("main"))
        .contains("Confidentiality: psychiatry", "not mapped: ZXY");
  }
}
