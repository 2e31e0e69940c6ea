package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import java.time.LocalDate;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Organization;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A form acts on what its sender saw, once, and the page says what was stored. */
class ColleaguesTest extends AtTheDesks {
  private final String soon = LocalDate.parse(today).plusDays(9).toString();

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          complete | outcome need-met | complete | outcome need-partly-met | Need met
          schedule | date SOON time 11:00 | schedule | date SOON time 15:00 | 11:00
          schedule | date SOON time 11:00 | no-show | text Away | 11:00
          visit | date TODAY | visit | date TODAY | Visit on
          """)
  void theSecondOfTwoSeesWhatTheFirstHasDone(
      String first, String filled, String second, String alsoFilled, String shown) {
    String id = seen(fromDesk("pantry"), "pantry");
    String base = "/inbox/" + id;
    confirm(
        "pantry",
        staff("pantry").post(base + "/schedule", "date", today, "time", "09:00"),
        "#form-schedule");
    WebVisitor.Seen open = lead("pantry").get(base);
    staff("pantry")
        .follow(
            staff("pantry").submit(staff("pantry").get(base), "#form-" + first, fields(filled)));

    WebVisitor.Seen answer = lead("pantry").submit(open, "#form-" + second, fields(alsoFilled));

    assertThat(answer.text("[role=alert]")).startsWith("That was not recorded");
    assertThat(answer.text("#meanwhile"))
        .contains(shown, "By pantry-staff")
        .doesNotContain("Accepted");
    assertThat(now(id).history()).hasSize(4);
    assertThat(operator().get("/console/held?partner=pantry&kind=refused").text("main"))
        .contains("Nothing is held");
    if (second.equals("schedule")) {
      assertThat(
              lead("pantry")
                  .follow(lead("pantry").submit(answer, "#form-schedule"))
                  .text(".timeline li:last-child"))
          .contains("15:00", "By you");
    }
  }

  private String[] fields(String words) {
    return words.replace("SOON", soon).replace("TODAY", today).split(" ", -1);
  }

  @Test
  void aReferrersChangeStopsAnAnswerToTheEarlierRequestButNoNote() {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    WebVisitor.Seen open = staff("pantry").get("/inbox/" + id);
    change(ref.with("PID-30", "Y"), id);

    assertThat(staff("pantry").submit(open, "#form-accept").text("#meanwhile"))
        .contains("The patient has died");
    assertThat(staff("pantry").submit(open, "#form-note", "text", "Rang once").status())
        .isEqualTo(302);
    assertThat(now(id).state()).isEqualTo(State.REQUESTED);
  }

  @Test
  void aFormThatComesTwiceCountsOnceAndOneThatAddsNothingSaysSo() {
    String id = seen(fromDesk("pantry"), "pantry");
    WebVisitor desk = staff("pantry");
    WebVisitor.Seen open = desk.get("/inbox/" + id);
    desk.follow(desk.submit(open, "#form-schedule", "date", soon, "time", "10:00"));

    assertThat(
            desk.follow(desk.submit(open, "#form-schedule", "date", soon, "time", "10:00"))
                .text("[role=status]"))
        .contains("counts once");
    assertThat(
            send("pantry", "/inbox/" + id + "/schedule", "date", soon, "time", "10:00")
                .text("[role=status]"))
        .contains("nothing was recorded or sent");
    assertThat(now(id).history()).hasSize(3);
  }

  @Test
  void whatStaffTypeIsNewsThoughItRepeatsAValueOrTheReferrersWords() {
    Ref ref = fromDesk("pressure").plus("NTE|1||Call first");
    String id = seen(ref, "pressure");
    String weight = field("pressure", id, "Weight");
    for (String value : List.of("180.5", "185.5", "180.5")) {
      send("pressure", "/inbox/" + id + "/measures", "date", today, weight, value);
    }
    send("pressure", "/inbox/" + id + "/note", "text", "Call first");

    List<Hl7> told = CLINIC.awaitMessages(ref.number, 5);
    assertThat(told.subList(1, 4))
        .map(rri -> rri.get("OBX-5"))
        .containsExactly("180.5", "185.5", "180.5");
    assertThat(told.get(4).text()).contains("Call first");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          measures | Weight 0 | 0 lb is unlikely for weight
          measures | Systolic 80 Diastolic 120 | 80/120 is unlikely
          schedule | date 2026-01-20 time 10:00 | is in the past
          visit | date 2026-01-20 | is before the referral
          """)
  void whatIsImplausibleGoesOnlyOnceItIsConfirmed(String action, String filled, String question) {
    String id = seen(fromDesk("pressure"), "pressure");
    String[] fields =
        Stream.of(fields(filled))
            .map(word -> word.matches("[A-Z].*") ? field("pressure", id, word) : word)
            .toArray(String[]::new);

    WebVisitor.Seen asked =
        staff("pressure")
            .post("/inbox/" + id + "/" + action, plus(fields, "date", today, "sure", "yes"));

    assertThat(asked.text("[role=alert]")).contains(question);
    assertThat(now(id).history()).hasSize(2);
    confirm("pressure", asked, "#form-" + action);
    assertThat(now(id).history()).hasSize(3);
  }

  private WebVisitor.Seen correct(String id, String words, String... fields) {
    WebVisitor desk = staff("pressure");
    return desk.follow(
        desk.submit(
            desk.get("/inbox/" + id),
            "#correct details:has(summary:contains(" + words + ")) form",
            fields));
  }

  @Test
  void aMeasureAVisitAndAReportAreCorrectedOrWithdrawnForAV2Referrer() {
    Ref ref = fromDesk("pressure");
    String id = seen(ref, "pressure");
    String weight = field("pressure", id, "Weight");
    send("pressure", "/inbox/" + id + "/measures", "date", today, weight, "281");
    send("pressure", "/inbox/" + id + "/visit", "date", today);
    staff("pressure").upload("/inbox/" + id + "/complete", "report", PDF, "outcome", "need-met");
    String link = staff("desk").get("/inbox/sent/" + id).link(".timeline .files a");

    correct(id, "281 lb", weight, "218");
    correct(id, "Visit on", "withdraw", "yes");
    WebVisitor.Seen page = correct(id, "Report", "withdraw", "yes");

    assertThat(page.page().select("#correct summary").eachText())
        .singleElement()
        .asString()
        .contains("218 lb");
    List<Hl7> told = CLINIC.awaitMessages(ref.number, 7);
    assertThat(told.get(4).segments("OBX"))
        .satisfiesExactly(
            wrong -> assertThat(wrong).containsPattern("\\|281\\|.*\\|D\\|"),
            right -> assertThat(right).containsPattern("\\|218\\|.*\\|C\\|"));
    assertThat(told.get(5).text()).contains("there was no visit on " + today);
    assertThat(told.get(6).text()).contains("entered in error").doesNotContain("Base64");
    assertThat(staff("desk").get(link).status()).isEqualTo(404);
    assertThat(staff("desk").get("/inbox/sent/" + id).text(".timeline"))
        .contains("Weight (entered in error): 281 lb")
        .doesNotContain("UTC", "By pressure");
  }

  @Test
  void aFhirReferrerGetsACorrectionAsValidResults() {
    Ref ref = Ref.to("pressure");
    Bundle request = FhirBundles.referral(ref, "bser-2.0.0-ballot");
    Resources.all(request, Organization.class).stream()
        .filter(each -> !"CLINIC".equals(each.getName()))
        .forEach(each -> each.setName("Example Pressure Clinic"));
    GATEWAY.report("hospital", request);
    String id = awaitArrival(ref);
    send("pressure", "/inbox/" + id + "/accept");
    String weight = field("pressure", id, "Weight");
    send("pressure", "/inbox/" + id + "/measures", "date", today, weight, "281");
    staff("pressure").upload("/inbox/" + id + "/complete", "report", PDF);
    correct(id, "281 lb", weight, "218");
    correct(id, "Report", "withdraw", "yes");

    Bundle last = RECIPIENT.awaitBundle(ref.number, 5);
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(last)).isEmpty();
    assertThat(Fhir.json(last))
        .contains("\"corrected\"", "\"value\":218", "entered-in-error")
        .doesNotContain(Base64.getEncoder().encodeToString(PDF.getBytes(UTF_8)));
  }

  @Test
  void anOutcomeHasTheTimeOfItsDeskAndAnUpdateBehindARefusedOneIsNotOnItsWay() {
    Ref ref = fromDesk("pantry");
    String id = seen(ref, "pantry");
    send("pantry", "/inbox/" + id + "/complete", "outcome", "need-met");
    assertThat(CLINIC.awaitMessages(ref.number, 2).get(1).get("OBX-14")).matches(".*-0[56]00");

    CLINIC.script(ref, MllpPeer.acks("AE"));
    send("pantry", "/inbox/" + id + "/note", "text", "One");
    Waiting.until(() -> flags("pantry", "/inbox", id), List.of("not delivered")::equals);
    assertThat(
            send("pantry", "/inbox/" + id + "/note", "text", "Two").text(".timeline li:last-child"))
        .contains("waits behind an earlier message");
  }

  @Test
  void anEmptyFileIsNamedAPhotoIsTakenAndAnAttachmentCanBeWithdrawn() {
    assertThat(
            staff("office")
                .uploadNamed("scan.pdf", "/inbox/new", "attachment", "", filled("pantry"))
                .text("#fault-attachment"))
        .contains("is empty");
    Map.of("RIFF0000WEBPVP8 ", "WEBP", "\0\0\0\u0018ftypheic\0\0\0\0mif1heic", "HEIC")
        .forEach(
            (photo, kind) -> {
              String id =
                  settled(
                      ledTo(
                              staff("office")
                                  .upload("/inbox/new", "attachment", photo, filled("pantry")))
                          .id());
              assertThat(staff("pantry").get("/inbox/" + id).text(".files")).contains(kind);

              WebVisitor.Seen form = staff("office").get("/inbox/sent/" + id + "/change");
              staff("office")
                  .submit(
                      form,
                      "main form",
                      form.page().select("[name^=withdraw-]").attr("name"),
                      "yes");
              WebVisitor.Seen page = staff("pantry").get("/inbox/" + settled(id));
              assertThat(page.page().select(".files")).isEmpty();
              assertThat(page.text("#unseen")).contains("is withdrawn");
            });
  }
}
