package io.referralgateway.web.inbox;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.operations.PartnerHealth;
import io.referralgateway.operations.StaffReminders;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.OrdinaryMail;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.time.LocalDate;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;

class RecipientDeskTest extends AtTheDesks {
  @Autowired private StaffReminders reminders;
  @Autowired private PartnerHealth health;

  @Test
  void whatNeedsAttentionComesFirstAndTheRestNotAtAll() {
    Ref changed = fromDesk("quitline");
    Ref asked = fromDesk("quitline");
    Ref dead = fromDesk("quitline");
    Ref cancelled = fromDesk("quitline");
    String quiet = seen(fromDesk("quitline"), "quitline");
    age(quiet, 31);
    String calm = seen(fromDesk("quitline"), "quitline");
    String askedId = seen(asked, "quitline");
    change(asked.plus("NTE|1||Has she been called?"), askedId);
    String changedId = seen(changed, "quitline");
    change(changed.with("PID-13", "^PRN^PH^^^937^5550177"), changedId);
    String fresh = arrived(fromDesk("quitline"));
    String urgent = arrived(fromDesk("quitline").with("RF1-2", "S"));
    String cancelledId = seen(cancelled, "quitline");
    GATEWAY.refer(cancelled.as("I14"));
    settled(cancelledId);
    String deadId = seen(dead, "quitline");
    change(dead.with("PID-30", "Y"), deadId);

    List<String> expected = List.of(deadId, cancelledId, urgent, fresh, changedId, askedId, quiet);
    List<String> listed =
        staff("quitline").get("/inbox").page().select("tbody th a").eachAttr("href").stream()
            .map(link -> link.replace("/inbox/", ""))
            .toList();
    assertThat(listed).containsSubsequence(expected).doesNotContain(calm);
    assertThat(expected)
        .map(id -> String.join(", ", flags("quitline", "/inbox", id)))
        .containsExactly(
            "patient has died, changed",
            "cancelled by the referrer",
            "urgent, new",
            "new",
            "changed",
            "question",
            "overdue");
    assertThat(staff("quitline").get("/inbox").text(".tabs [aria-current] b"))
        .isEqualTo(String.valueOf(listed.size()));
    assertThat(staff("quitline").get("/inbox/" + deadId).text(".loud"))
        .isEqualTo("The patient has died");
    assertThat(staff("quitline").get("/inbox/" + cancelledId).text(".loud"))
        .contains("asks you to cancel");
  }

  @Test
  void aChangeIsFlaggedUntilItIsSeenAndShowsWhatChangedWithTheEarlierNotes() {
    Ref ref = fromDesk("pantry");
    String id = seen(ref.plus("NTE|1||Ring twice"), "pantry");
    change(
        ref.with("PID-11", "9 New Road^^Dayton^OH^45402")
            .plus(
                "NTE|1||Call first",
                "AL1|1|FA|^Peanuts",
                "OBX|1|NM|4548-4^HbA1c^LN||6.9|%||H|||F|||20260227"),
        id);
    assertThat(flags("pantry", "/inbox", id)).containsExactly("changed");

    WebVisitor.Seen page = staff("pantry").get("/inbox/" + id);
    assertThat(page.text("#unseen"))
        .contains(
            "Address: now 9 New Road, Dayton, OH 45402 (was 5 Example Street",
            "Allergies, new: Allergy: Peanuts",
            "Call first")
        .doesNotContain("1968");
    assertThat(page.text("#former-notes")).contains("Ring twice");
    assertThat(page.text(".health"))
        .containsPattern("HbA1c.*6.9 %.*[Hh]igh")
        .contains("2026-02-27");
    assertThat(flags("pantry", "/inbox", id)).isEmpty();
    WebVisitor.Seen again = staff("pantry").get("/inbox/" + id);
    assertThat(again.text("#unseen")).isEmpty();
    assertThat(again.text(".timeline")).contains("was 5 Example Street");
  }

  @Test
  void aChangeShowsARecipientOfTheMinimumNothingThatIsWithheld() {
    Ref ref = fromDesk("lean-desk");
    String id = seen(ref.plus("OBX|1|ST|75622-1^HIV^LN||Reactive||||||F"), "lean-desk");
    change(ref.plus("OBX|1|NM|3016-3^Thyrotropin^LN||2.3||||||F"), id);

    WebVisitor.Seen page = staff("lean-desk").get("/inbox/" + id);
    assertThat(page.text("#unseen")).contains("Nothing that this page shows is different");
    assertThat(page.body() + staff("lean-desk").get("/inbox/" + id + "/print").body())
        .doesNotContain("Reactive", "Thyrotropin");
  }

  @Test
  void notesAttemptsAndVisitsReachAV2ReferrerAndOnlyAVisitMovesTheState() {
    Ref ref = fromDesk("pantry");
    String base = "/inbox/" + arrived(ref);
    send("pantry", base + "/note", "text", "Does she cook", "question", "yes");
    String[] attempt = {"date", today, "way", "by phone", "result", "no answer"};
    send("pantry", base + "/contact", attempt);
    WebVisitor.Seen asked = staff("pantry").post(base + "/contact", attempt);
    assertThat(asked.text("[role=alert]")).contains("This attempt is already recorded");
    confirm("pantry", asked, "#form-contact");
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
    send("pantry", base + "/accept");
    send("pantry", base + "/visit", "date", today, "text", "Came with her son");
    send("pantry", base + "/end", "outcome", "declined-by-person", "text", "She has moved");

    List<Hl7> told = CLINIC.awaitMessages(ref.number, 6);
    assertThat(told)
        .map(rri -> rri.get("RF1-1.4"))
        .containsExactly(
            "requested", "requested", "requested", "accepted", "in-progress", "failed");
    assertThat(told.get(0).text()).contains("Question: Does she cook");
    assertThat(told.subList(1, 3))
        .allSatisfy(
            rri ->
                assertThat(rri.text())
                    .contains("Attempt at contact on " + today + ", by phone: no answer."));
    assertThat(told.get(4).text()).contains("Visit on " + today + ". Came with her son");
    assertThat(told.get(5).text())
        .contains(
            "Declined by the person: She has moved", "|declined-by-person^Declined by the person^");
    assertThat(audited(referral(ref).id()))
        .map(line -> line.replaceFirst(".*pantry-staff ", ""))
        .anyMatch(line -> line.startsWith("sent a note"))
        .anyMatch(line -> line.startsWith("recorded an attempt"))
        .anyMatch(line -> line.startsWith("recorded a visit"));
  }

  @Test
  void aQuestionAndAnOutcomeReachADirectReferrer() {
    Order360x order = Order360x.any();
    DIRECT.ehr.deliver(
        Order360x.file("order.hl7", order.omg().replace("|ORDERS|||", "|ORDERS||pantry|")));
    String base = "/inbox/" + awaitArrival(order.ref());

    send("pantry", base + "/note", "text", "Does she cook?");
    Hl7 asked = MailPeer.v2(DIRECT.ehr.confirm(order.ref(), 1));
    assertThat(asked.text()).contains("Does she cook?");
    assertThat(asked.get("ORC-1")).as("a question is no acceptance").isNotEqualTo("OK");

    send("pantry", base + "/decline", "outcome", "no-capacity");
    assertThat(MailPeer.v2(DIRECT.ehr.confirm(order.ref(), 2)).text())
        .contains("ORC|UA|", "No capacity");
  }

  @Test
  void measuresAndAnOutcomeReachAFhirReferrerAsValidResults() {
    Ref ref = Ref.to("pressure");
    Bundle request = FhirBundles.referral(ref, "bser-2.0.0-ballot");
    Resources.all(request, Organization.class).stream()
        .filter(each -> !"CLINIC".equals(each.getName()))
        .forEach(each -> each.setName("Example Pressure Clinic"));
    assertThat(GATEWAY.message("hospital", request).status()).isEqualTo(200);
    String id = awaitArrival(ref);
    String base = "/inbox/" + id;
    send("pressure", base + "/note", "text", "Is she on tablets?");
    send("pressure", base + "/accept");
    String systolic = field("pressure", id, "Systolic");

    WebVisitor.Seen half =
        staff("pressure")
            .post(
                base + "/measures",
                "date",
                today,
                systolic,
                "128",
                field("pressure", id, "Weight"),
                "181,5");
    assertThat(half.page().select("#measures .fault").eachText())
        .containsExactly(
            "Give a number such as 72.5, without its unit.",
            "Give both numbers of the blood pressure.");
    send(
        "pressure",
        base + "/measures",
        "date",
        today,
        systolic,
        "128",
        field("pressure", id, "Diastolic"),
        "82",
        field("pressure", id, "Weight"),
        "181.5",
        field("pressure", id, "Visits attended"),
        "4");
    send("pressure", base + "/complete", "outcome", "need-met");

    Bundle asked = RECIPIENT.awaitBundle(ref.number, 1);
    assertThat(Resources.one(asked, Task.class).getStatus()).isEqualTo(TaskStatus.REQUESTED);
    assertThat(Fhir.json(asked)).contains("Is she on tablets?");
    Bundle done = RECIPIENT.awaitBundle(ref.number, 4);
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(done)).isEmpty();
    assertThat(Fhir.json(done))
        .contains(
            "us-core-blood-pressure",
            "us-core-body-weight",
            "\"value\":181.5,\"unit\":\"lb\"",
            "\"value\":82",
            "need-met");
  }

  @Test
  void aQuitDateAndASmokingStatusReachAV2ReferrerAsObx() {
    Ref ref = fromDesk("quitline");
    String id = seen(ref, "quitline");
    send(
        "quitline",
        "/inbox/" + id + "/measures",
        "date",
        today,
        field("quitline", id, "Quit date"),
        "2026-01-05",
        field("quitline", id, "Smoking"),
        "http://snomed.info/sct|8517006");

    assertThat(CLINIC.awaitMessages(ref.number, 2).get(1).segments("OBX"))
        .anyMatch(obx -> obx.matches(".*390901002.*20260105.*"))
        .anyMatch(obx -> obx.matches(".*72166-2.*8517006.*Former smoker.*"));
  }

  @ParameterizedTest
  @CsvSource({
    "schedule, 2027-02-30, There is no such date",
    "contact, 2026-13-01, There is no such date",
    "visit, 2999-01-01, Check the date",
    "visit, '', Give the date"
  })
  void anImpossibleDateIsRefusedBesideItsField(String action, String date, String fault) {
    String id = seen(fromDesk("pantry"), "pantry");
    WebVisitor.Seen answer =
        staff("pantry")
            .post(
                "/inbox/" + id + "/" + action,
                "date",
                date,
                "time",
                "10:00",
                "way",
                "by letter",
                "result",
                "no answer",
                "text",
                "Typed <words>");

    assertThat(answer.status()).isEqualTo(422);
    assertThat(
            answer.text(
                "details[open] .field:has([name=date][aria-invalid][aria-describedby=fault-date])"
                    + " #fault-date"))
        .startsWith(fault);
    assertThat(answer.text("details[open] textarea")).isEqualTo("Typed <words>");
    assertThat(now(id).history()).hasSize(2);
  }

  @Test
  void twoPeopleWhoActAtOnceLoseNothing() {
    String id = seen(fromDesk("pantry"), "pantry");
    WebVisitor desk = staff("pantry");
    List<String> notes = IntStream.range(0, 6).mapToObj(n -> "Note " + n).toList();
    Stream.concat(
            notes.stream().map(note -> new String[] {"note", note}),
            Stream.<String[]>of(new String[] {"complete", "Done"}))
        .map(
            form ->
                CompletableFuture.supplyAsync(
                    () -> desk.post("/inbox/" + id + "/" + form[0], "text", form[1]).status(),
                    task -> new Thread(task).start()))
        .toList()
        .forEach(status -> assertThat(status.join()).isEqualTo(302));
    assertThat(now(id).history().stream().flatMap(step -> step.notes().stream()))
        .containsAll(notes)
        .contains("Done");

    WebVisitor.Seen late = desk.post("/inbox/" + id + "/decline", "text", "Outside our county");
    assertThat(late.text("[role=alert]")).contains("is now \"completed\"");
    assertThat(late.text("#note[open] textarea")).isEqualTo("Outside our county");
    assertThat(now(id).state()).isEqualTo(State.COMPLETED);
  }

  @Test
  void typedTextSurvivesAnEndedSessionForThatPersonAlone() {
    String base = "/inbox/" + arrived(fromDesk("pantry"));
    accounts.add("a test", "slow-typist", AccountStore.Role.STAFF, "pantry", WebVisitor.PASSWORD);
    WebVisitor typist = new WebVisitor(GATEWAY);
    typist.signIn("slow-typist", WebVisitor.PASSWORD);
    String form =
        typist.get(base).page().select("#decline input[type=hidden]").stream()
                .map(input -> WebVisitor.form(input.attr("name"), input.attr("value")))
                .collect(joining("&"))
            + "&text=Long+reasons";
    sql(
        "UPDATE web_session SET last_access_time = 0, expiry_time = 0 WHERE principal_name ="
            + " 'slow-typist'");

    assertThat(
            typist
                .follow(
                    typist.postAsIs(base + "/decline", "application/x-www-form-urlencoded", form))
                .text("[role=alert]"))
        .contains("Your session had ended");
    WebVisitor.Seen back = typist.follow(typist.signIn("slow-typist", WebVisitor.PASSWORD));
    assertThat(back.text("#decline[open] textarea")).isEqualTo("Long reasons");
    assertThat(back.text("[role=alert]")).contains("has not been sent yet");
    assertThat(now(base.replace("/inbox/", "")).history()).hasSize(1);

    WebVisitor colleague = new WebVisitor(GATEWAY);
    colleague.postAsIs(base + "/decline", "application/x-www-form-urlencoded", form);
    staff("pantry");
    colleague.signIn("pantry-staff", WebVisitor.PASSWORD);
    assertThat(colleague.get(base).body()).doesNotContain("Long reasons");
  }

  @Test
  void aReferralIsTakenByOnePersonAndTheReferrerIsNotTold() {
    String id = arrived(fromDesk("pantry"));
    assertThat(send("pantry", "/inbox/" + id + "/owner").text("#owner"))
        .contains("You have this one");
    assertThat(staff("pantry").get("/inbox?tray=mine").page().select("tbody th a").eachAttr("href"))
        .containsExactly("/inbox/" + id);

    accounts.add("a test", "second-taker", AccountStore.Role.STAFF, "pantry", WebVisitor.PASSWORD);
    WebVisitor second = new WebVisitor(GATEWAY);
    second.signIn("second-taker", WebVisitor.PASSWORD);
    assertThat(second.follow(second.post("/inbox/" + id + "/owner", "from", "")).text("main"))
        .contains("A colleague has just", "pantry-staff has this one");
    assertThat(
            second
                .follow(second.post("/inbox/" + id + "/owner", "from", "pantry-staff"))
                .text("#owner"))
        .contains("You have this one");
    assertThat(deliveries.ofReferral(id)).hasSize(1);
    assertThat(audited(id)).filteredOn(line -> line.contains("took it")).hasSize(2);
  }

  @Test
  void staffAreToldOfARefusedAnswerAtOnceAndOfWhatIsOverdueDaily() {
    try (OrdinaryMail mail = new OrdinaryMail(SMTP_PORT)) {
      Supplier<List<String>> reminded =
          () -> {
            reminders.mail();
            return mail.to("reminded@mail.example").stream()
                .filter(text -> text.startsWith("Your referrals need attention"))
                .toList();
          };
      Ref ref = fromDesk("reminded");
      String id = arrived(ref);
      String booked = seen(fromDesk("reminded"), "reminded");
      send(
          "reminded",
          "/inbox/" + booked + "/schedule",
          "date",
          LocalDate.parse(today).plusDays(40).toString(),
          "time",
          "10:00");
      assertThat(reminded.get()).isEmpty();

      CLINIC.script(ref, MllpPeer.acks("AE"));
      send("reminded", "/inbox/" + id + "/accept");
      Waiting.until(() -> flags("reminded", "/inbox", id), List.of("not delivered")::equals);
      assertThat(staff("reminded").get("/inbox/" + id).text(".notice.bad"))
          .contains("Accepted", "was refused, or could not be delivered to Example Front Desk");
      assertThat(reminded.get())
          .singleElement()
          .asString()
          .contains("Your answer on 1 referral was refused")
          .doesNotContain(Ref.SURNAME, ref.number);

      age(id, 11);
      age(booked, 11);
      assertThat(health.of(setup.directory().byId("reminded").orElseThrow()).quiet())
          .as("an appointment is still to come for one")
          .isOne();
      assertThat(operator().get("/console").text(".alerts"))
          .contains(
              "Example Reminded has accepted 1 referral and reported nothing for more than 10"
                  + " days");
      assertThat(reminded.get()).hasSize(1);
      sql("UPDATE reminder SET mailed_at = mailed_at - 90000000");
      assertThat(reminded.get()).hasSize(2).last().asString().contains("overdue on 1 referral");
      assertThat(reminded.get()).hasSize(2);
      assertThat(
              held(
                      "dismiss",
                      deliveries.ofReferral(id).stream()
                          .filter(each -> each.status() == Delivery.Status.HELD)
                          .findFirst()
                          .orElseThrow()
                          .id(),
                      "--reason",
                      "a test")
                  .status())
          .isZero();
      assertThat(staff("reminded").get("/inbox/" + id).text(".notice.bad"))
          .contains("never reached");
    }
  }

  @Test
  void thePrintHasEverythingOpenAndNoForm() {
    Ref ref =
        fromDesk("pantry")
            .plus(
                IntStream.range(0, 20)
                    .mapToObj(n -> "OBX|%d|NM|T%1$d^Test %1$d||%1$d||||||F".formatted(n + 1))
                    .toArray(String[]::new));
    WebVisitor.Seen print = staff("pantry").get("/inbox/" + arrived(ref) + "/print");

    assertThat(print.text(".health details[open]")).contains("Test 20", "Prediabetes");
    assertThat(print.page().select("main form")).isEmpty();
    assertThat(print.text("main")).contains(ref.number, "Printed for pantry-staff");
  }
}
