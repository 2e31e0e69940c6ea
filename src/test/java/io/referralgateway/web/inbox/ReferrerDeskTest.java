package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReferrerDeskTest extends AtTheDesks {
  /** The change form as a browser would send it, with these fields first. */
  private String[] changed(String id, String... fields) {
    return plus(
        fields,
        staff("office")
            .get("/inbox/sent/" + id + "/change")
            .page()
            .select("main form")
            .forms()
            .get(0)
            .formData()
            .stream()
            .filter(field -> !field.key().matches("_csrf|attachment"))
            .flatMap(field -> Stream.of(field.key(), field.value()))
            .toArray(String[]::new));
  }

  @ParameterizedTest
  @CsvSource({
    "centre, bser-2.0.0-ballot",
    "to-bser1, bser-1.0.0",
    "to-conn, bser-2.0.0-connectathon",
    "to-pa, pa-1.0.1",
    "to-sdoh, sdoh-3.0.0"
  })
  void theFormMakesAValidReferralInEachGuide(String recipient, String guide) {
    Referral referral =
        ledTo(
            staff("office")
                .upload(
                    "/inbox/new",
                    "attachment",
                    PDF,
                    filled(
                        recipient,
                        "urgency",
                        "urgent",
                        "consent",
                        "yes",
                        "interpreter",
                        "yes",
                        "by-family",
                        "Examplenurse")));
    settled(referral.id());

    Bundle got = RECIPIENT.awaitBundle(referral.placerId().value(), 1);
    assertThat(
            PublishedGuideValidator.of(guide)
                .errors(got, PublishedGuideValidator.of(guide).profileOf(got)))
        .isEmpty();
    Patient patient = Resources.one(got, Patient.class);
    assertThat(patient.getTelecomFirstRep().getValue()).isEqualTo("937-555-0199");
    assertThat(patient.getCommunicationFirstRep().getLanguage().getCodingFirstRep().getCode())
        .isEqualTo("es");
    assertThat(Resources.one(got, ServiceRequest.class).getPriority().toCode()).isEqualTo("urgent");
    assertThat(Resources.all(got, Consent.class)).isNotEmpty();
    assertThat(Fhir.json(got))
        .contains(
            "Food for three | weekly & <b>soon</b>",
            "needs an interpreter",
            "Examplenurse",
            "Example Office",
            Base64.getEncoder().encodeToString(PDF.getBytes(UTF_8)));
  }

  @Test
  void aV2RecipientGetsTheReferralItsChangeANoteAndTheCancellation() {
    Referral referral = made("to-v2", "record", "R-77");
    String number = referral.placerId().value();
    String base = "/inbox/sent/" + settled(referral.id());
    send("office", base + "/note", "text", "Have you called", "question", "yes");
    send("office", base + "/change", changed(referral.id(), "phone", "937-555-0188"));
    settled(referral.id());
    send("office", base + "/cancel", "text", "She has moved");

    List<Hl7> got = CLINIC.awaitMessages(number, 4);
    assertThat(got).map(ref -> ref.get("MSH-9.2")).containsExactly("I12", "I13", "I13", "I14");
    assertThat(List.of("PID-3.1", "PID-5.1", "PID-7", "PID-8", "PID-15.1"))
        .map(got.get(0)::get)
        .containsExactly("R-77", Ref.SURNAME, "19680229", "F", "es");
    assertThat(got.get(0).text()).contains("Food for three \\F\\ weekly \\T\\ <b>soon</b>");
    assertThat(got.get(2).text())
        .contains("0188", "Question: Have you called")
        .doesNotContain("0199");
    assertThat(got.get(3).text()).contains("She has moved");
    Waiting.until(() -> now(referral.id()).state(), State.CANCELLED::equals);
    assertThat(staff("office").get("/inbox/sent/" + settled(referral.id())).text(".timeline"))
        .containsSubsequence(
            "Referral made",
            "Delivered to To v2",
            "Note from the referrer",
            "Contact: now",
            "asked to cancel",
            "Cancelled");
  }

  @Test
  void aFhirRecipientsAnswersAreFlaggedUntilSeen() {
    Referral referral = made("centre");
    Bundle got = RECIPIENT.awaitBundle(referral.placerId().value(), 1);
    Bundle accepted = GatewayClient.update(got, TaskStatus.ACCEPTED, "3.0");
    Resources.one(accepted, Task.class).addNote().setText("Can she climb stairs?");
    GATEWAY.report("centre", accepted);

    assertThat(flags("office", "/inbox/sent", settled(referral.id()))).containsExactly("question");
    assertThat(staff("office").get("/inbox/sent/" + referral.id()).text("#unseen"))
        .contains("Accepted", "Can she climb stairs?");
    assertThat(flags("office", "/inbox/sent", referral.id())).isEmpty();
  }

  @Test
  void aPartnerWithSoftwareSeesWhatThatSentAndCanAddANoteButItsSoftwareGetsNoNewsOfAForm() {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    send("desk", "/inbox/sent/" + id + "/note", "text", "Is Friday possible?");
    assertThat(flags("pantry", "/inbox", settled(id))).containsExactly("new", "question");
    staff("pantry").upload("/inbox/" + id + "/complete", "report", PDF, "text", "Delivered");
    WebVisitor.Seen page = staff("desk").get("/inbox/sent/" + id);
    assertThat(page.text(".timeline"))
        .containsSubsequence("Is Friday possible?", "Completed", "Delivered");
    assertThat(staff("desk").get(page.link(".timeline .files a")).body()).isEqualTo(PDF);
    assertThat(CLINIC.awaitStatus(ref.number, "completed").get("PID-5.1")).isEqualTo(Ref.SURNAME);
    assertThat(staff("desk").get("/inbox/sent/" + id + "/change").status()).isEqualTo(404);

    Referral typed =
        ledTo(staff("desk").post("/inbox/new", filled("pantry", "born", "1972-03-04")));
    send("pantry", "/inbox/" + settled(typed.id()) + "/accept");
    settled(typed.id());
    assertThat(CLINIC.received(typed.placerId().value())).isEmpty();
  }

  @Test
  void aSecondClickMakesNoSecondReferralEvenAtOnce() {
    String[] fields = filled("pantry");
    WebVisitor office = staff("office");
    int before = DATABASE.count("referral");
    List<String> pages =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> office.post("/inbox/new", fields).header("Location"),
                        task -> new Thread(task).start()))
            .limit(4)
            .toList()
            .stream()
            .map(CompletableFuture::join)
            .distinct()
            .toList();
    assertThat(pages).singleElement().asString().startsWith("/inbox/sent/");

    WebVisitor.Seen edited =
        office.post("/inbox/new", plus(new String[] {"given", "Another"}, fields));
    assertThat(edited.text("[role=alert]")).contains("this form has already made the referral W-");
    assertThat(edited.page().select("[name=given]").val()).isEqualTo("Another");
    assertThat(edited.text("[name=need]")).as("the first person's").isEmpty();
    assertThat(edited.page().select("[name=form]").val()).isNotIn((Object[]) fields);
    assertThat(DATABASE.count("referral")).isEqualTo(before + 1);
  }

  @ParameterizedTest
  @CsvSource({
    "pantry, born, 1967-02-29, '', born, There is no such date",
    "pantry, born, 2999-01-01, '', born, Check the date of birth",
    "pantry, family, ' ', '', family, last name",
    "pantry, phone, 911, '', phone, seven digits",
    "pantry, email, nobody, '', email, such as",
    "pantry, offer, studio.00000000, '', offer, Choose a recipient",
    "careful-desk, consent, '', '', consent, only with the person's consent",
    "pantry, notes, '', MZ a program, attachment, neither a PDF nor a picture",
    "lean-desk, notes, '', %PDF-1.4, attachment, to get no attachments"
  })
  void aFaultIsShownBesideItsFieldAndAllThatWasTypedStays(
      String recipient, String field, String value, String file, String at, String fault) {
    int before = DATABASE.count("referral");
    WebVisitor.Seen answer =
        staff("office").upload("/inbox/new", "attachment", file, filled(recipient, field, value));

    assertThat(answer.status()).isEqualTo(422);
    assertThat(answer.text("form #fault-" + at)).contains(fault);
    assertThat(answer.text("[name=need]")).isEqualTo("Food for three | weekly & <b>soon</b>");
    assertThat(answer.page().select("[name=given]").val()).isEqualTo("Tess");
    assertThat(DATABASE.count("referral")).isEqualTo(before);
  }

  @Test
  void theChosenSiteAndServiceGo() {
    Offer last =
        Offer.to(setup.directory().byId("office").orElseThrow(), setup.directory()).stream()
            .filter(offer -> offer.recipient().id().equals("two-sites"))
            .reduce((one, other) -> other)
            .orElseThrow();
    assertThat(last.key()).isNotEqualTo(offerOf("office", "two-sites"));
    assertThat(staff("office").get("/inbox/new").text(".offer:has([value=" + last.key() + "])"))
        .contains("Example Halls", last.siteName());

    Referral referral = made("two-sites", "offer", last.key());
    assertThat(Resources.all(RECIPIENT.awaitBundle(referral.placerId().value(), 1), Location.class))
        .map(Location::getName)
        .containsExactly(last.siteName());
  }

  @Test
  void aChangeDoesNotUndoAColleaguesUnawaresAndKeepsTheFile() {
    String id =
        ledTo(
                staff("office")
                    .upload("/inbox/new", "attachment", PDF, filled("pantry", "consent", "yes")))
            .id();
    String path = "/inbox/sent/" + settled(id) + "/change";
    send("office", path, changed(id));
    assertThat(now(id).history()).as("a form that changes nothing").hasSize(1);

    String[] stale = changed(id, "notes", "Has a dog");
    send("office", path, changed(id, "city", "Kettering"));
    WebVisitor.Seen refused = staff("office").post(path, stale);
    assertThat(refused.text("#fault-city")).isEqualTo("The referral now has: Kettering");
    assertThat(refused.text("[name=notes]")).isEqualTo("Has a dog");

    send(
        "office",
        path,
        plus(
            new String[] {
              "basis", refused.page().select("[name=basis]").val(), "city", "Kettering"
            },
            stale));
    WebVisitor.Seen page = staff("pantry").get("/inbox/" + settled(id));
    assertThat(page.text(".pair")).contains("Kettering", "Has a dog");
    assertThat(staff("pantry").get(page.link(".files a")).body()).isEqualTo(PDF);
  }

  @Test
  void afterADeclineOneStepRefersAgainWithoutTheFirstConsentOrAnswer() {
    Referral first = made("pantry", "consent", "yes");
    String again = "/inbox/sent/" + settled(first.id()) + "/again";
    assertThat(
            staff("office")
                .post(again, "offer", offerOf("office", "shelter"), "form", "early")
                .status())
        .isEqualTo(422);
    send(
        "pantry",
        "/inbox/" + first.id() + "/decline",
        "outcome",
        "not-eligible",
        "text",
        "Earns too much");
    assertThat(staff("office").get(again).text(".offer"))
        .contains("Example Shelter")
        .doesNotContain("Example Pantry");

    Referral second =
        ledTo(
            staff("office")
                .post(
                    again,
                    "offer",
                    offerOf("office", "shelter"),
                    "text",
                    "Second try",
                    "form",
                    first.id()));
    assertThat(second.request().content().hasConsent(Instant.now())).isFalse();
    assertThat(staff("shelter").get("/inbox/" + settled(second.id())).text("main"))
        .contains("Food for three", "937-555-0199", "Second try")
        .doesNotContain("Pantry", "Earns too much", "earlier referral");
    assertThat(staff("office").get("/inbox/sent/" + first.id()).link(".onward a"))
        .endsWith(second.id());
    assertThat(staff("office").get("/inbox/sent/" + second.id()).link(".notice a"))
        .endsWith(first.id());
    assertThat(staff("pantry").get("/inbox/" + first.id()).body()).doesNotContain("Shelter");
    assertThat(
            staff("office")
                .post(again, "offer", offerOf("office", "relay"), "form", "a colleague")
                .text("[role=alert]"))
        .contains("somebody has already sent");
  }

  @Test
  void aReferralThatIsPassedOnHasOnlyWhatItsRecipientHadAndItsFirstReferrerLearnsTheOutcome() {
    Ref ref = fromDesk("relay").plus("OBX|1|ST|75622-1^HIV^LN||Reactive||||||F");
    String passOn = "/inbox/" + arrived(ref) + "/pass-on";
    Referral declined =
        ledTo(
            staff("relay").post(passOn, "offer", offerOf("relay", "shelter"), "form", ref.number));
    assertThat(staff("shelter").get("/inbox/" + settled(declined.id())).text("main"))
        .contains("From Example Relay", "First referred by Example Front Desk", "Prediabetes")
        .doesNotContain("Reactive");
    send("shelter", "/inbox/" + declined.id() + "/decline", "outcome", "no-capacity");

    Referral onward =
        ledTo(
            staff("relay")
                .post(passOn, "offer", offerOf("relay", "centre"), "form", ref.number + " again"));
    Bundle got = RECIPIENT.awaitBundle(onward.placerId().value(), 1);
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(got)).isEmpty();
    Bundle done = GatewayClient.update(got, TaskStatus.COMPLETED, "7.0");
    Resources.one(done, Task.class).addNote().setText("She came to all twelve");
    GATEWAY.report("centre", done);

    List<Hl7> told = CLINIC.awaitMessages(ref.number, 4);
    assertThat(told)
        .map(rri -> rri.get("RF1-1.4"))
        .containsExactly("accepted", "accepted", "accepted", "completed");
    assertThat(told.get(0).text()).contains("Passed on to Example Shelter.");
    assertThat(told.get(1).text())
        .contains("passed on to Example Shelter has ended as declined: No capacity");
    assertThat(told.get(3).text())
        .contains("passed on to Example Centre has ended as completed", "She came to all twelve");
    assertThat(audited(referral(ref).id()))
        .anyMatch(line -> line.contains("relay-staff passed it on as " + onward.id()));
  }

  @Test
  void theFormShowsWhoHasNoCapacityUntilThatEnds() {
    Supplier<String> shown =
        () -> staff("office").get("/inbox/new").text(".offer:contains(Example Shelter) .badge");
    assertThat(
            staff("shelter")
                .post("/inbox/capacity", "full", "yes", "from", "2020-01-01")
                .text("#fault-from"))
        .contains("within a year");
    send(
        "shelter",
        "/inbox/capacity",
        "full",
        "yes",
        "from",
        LocalDate.parse(today).plusDays(20).toString());
    assertThat(shown.get()).startsWith("no capacity before");
    sql("UPDATE no_capacity SET ends_at = 1");
    assertThat(shown.get()).isEmpty();

    send("shelter", "/inbox/capacity", "full", "yes");
    assertThat(shown.get()).isEqualTo("no capacity for now");
    send("shelter", "/inbox/capacity");
    assertThat(shown.get()).isEmpty();
  }

  @Test
  void onlyAPartnerThatRefersHasTheLink() {
    assertThat(staff("relay").get("/inbox").link("a:contains(New referral)"))
        .isEqualTo("/inbox/new");
    assertThat(
            staff("office").follow(staff("office").get("/inbox")).link("a:contains(New referral)"))
        .isEqualTo("/inbox/new");
    assertThat(staff("pantry").get("/inbox").text("a")).doesNotContain("New referral");
  }

  @Test
  void aReferralInALanguageThatFhirDoesNotListReachesAFhirRecipient() {
    Referral referral = made("centre", "language", "Vietnamese");

    assertThat(Fhir.json(RECIPIENT.awaitBundle(referral.placerId().value(), 1)))
        .contains("Vietnamese");
  }
}
