package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.Browser;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openqa.selenium.Keys;

/**
 * Plays each desk through a whole loop in a real browser, by keyboard, with software of each kind
 * on the other side.
 */
@Tag("jar")
class DesksIT extends WithSeveralNeeds {
  @TempDir static Path folder;
  private static Browser browser;

  @BeforeAll
  static void openTheBrowser() {
    browser = new Browser(folder);
  }

  @AfterAll
  static void closeTheBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  private static void open(String path) {
    browser.open("http://127.0.0.1:" + GATEWAY.httpPort() + path);
  }

  private void signIn(String partner) {
    staff(partner);
    open("/login");
    browser.type("[name=username]", partner + "-staff");
    browser.type("[name=password]", WebVisitor.PASSWORD);
    browser.go("Sign in");
  }

  /** Refers in a format, and gives what waits for the referrer's nth answer and reads it. */
  private IntFunction<String> refer(String format, Ref ref, Order360x order) {
    switch (format) {
      case "v2" -> GATEWAY.refer(ref);
      case "FHIR" -> {
        Bundle request = FhirBundles.referral(ref, "bser-2.0.0-ballot");
        Resources.all(request, Organization.class).stream()
            .filter(each -> !"CLINIC".equals(each.getName()))
            .forEach(each -> each.setName("Example Pantry"));
        GATEWAY.report("hospital", request);
      }
      default ->
          DIRECT.ehr.deliver(
              Order360x.file("order.hl7", order.omg().replace("|ORDERS|||", "|ORDERS||pantry|")));
    }
    return nth ->
        switch (format) {
          case "v2" -> CLINIC.awaitMessages(ref.number, nth).get(nth - 1).text();
          case "FHIR" -> Fhir.json(RECIPIENT.awaitBundle(ref.number, nth));
          default -> wordsOf(DIRECT.ehr.confirm(ref, nth));
        };
  }

  @ParameterizedTest
  @ValueSource(strings = {"v2", "FHIR", "Direct"})
  void aPantryWorksAReferralToItsOutcome(String format) {
    Order360x order = Order360x.any();
    Ref ref =
        format.equals("Direct")
            ? order.ref()
            : format.equals("v2") ? fromDesk("pantry") : Ref.to("pantry");
    IntFunction<String> told = refer(format, ref, order);
    awaitArrival(ref);
    signIn("pantry");
    browser.type("[name=q]", ref.number);
    browser.go("Search");
    browser.go("Tess");
    browser.go("Take it");

    browser.press("Send a note");
    browser.type("#note textarea", "Does she have a stove");
    browser.tick("#note [name=question]");
    browser.go("Tell the referrer");
    assertThat(told.apply(1)).contains("Question: Does she have a stove");
    browser.go("Accept the referral");
    assertThat(told.apply(2)).containsAnyOf("accepted", "ORC|OK|");
    browser.press("Record an attempt");
    browser.type("#contact [name=way]", "By phone");
    browser.type("#contact [name=result]", "Reached");
    browser.go("Tell the referrer");
    assertThat(told.apply(3)).contains("by phone: reached the person");
    browser.press("Record a visit");
    browser.go("Tell the referrer");
    assertThat(told.apply(4)).contains("Visit on ");
    browser.press("Complete");
    browser.type("#complete [name=outcome]", "Need met");
    browser.go("Complete the referral");
    assertThat(told.apply(5)).contains("Need met");
    assertThat(browser.text("h1")).endsWith("completed");
  }

  @ParameterizedTest
  @ValueSource(strings = {"to-v2", "centre", "by-hisp"})
  void anOfficeRefersAndLearnsTheOutcome(String recipient) {
    signIn("office");
    Referral referral = fillAndSend(recipient);
    String number = referral.placerId().value();
    switch (recipient) {
      case "to-v2" -> {
        Hl7 got = CLINIC.awaitMessages(number, 1).get(0);
        assertThat(
                GATEWAY
                    .send(
                        ("MSH|^~\\&|EHR|TO-V2|||20260302||RRI^I12|%s|P|2.5.1\r"
                                + "RF1|^^^completed|||||%1$s\r"
                                + "%s\r"
                                + "NTE|1||She has her groceries")
                            .formatted(number, got.segments("PID").get(0))
                            .getBytes(UTF_8))
                    .get("MSA-1"))
            .isEqualTo("AA");
      }
      case "centre" -> {
        Bundle done =
            GatewayClient.update(RECIPIENT.awaitBundle(number, 1), TaskStatus.COMPLETED, "7.0");
        Resources.one(done, Task.class).addNote().setText("She has her groceries");
        GATEWAY.report("centre", done);
      }
      default -> {
        Hl7 got = MailPeer.v2(DIRECT.rehab.confirm(Ref.numbered(number), 1));
        DIRECT.rehab.deliver(
            Order360x.file(
                "status.hl7",
                "MSH|^~\\&||REHAB|||20260302||OSU^O51^OSU_O51|%s|P|2.5.1\r%s\rORC|SC|%s|||CM\rNTE|1||She has her groceries"
                    .formatted(number, got.segments("PID").get(0), got.get("ORC-2"))));
      }
    }
    Waiting.until(() -> now(referral.id()).state(), State.COMPLETED::equals);
    browser.go("All that you have sent");
    assertThat(browser.text("tr:has([href$='" + referral.id() + "'])"))
        .contains("news", "completed");
    browser.type("[name=q]", number);
    browser.go("Search");
    browser.go("Tess");
    assertThat(browser.text("#unseen")).contains("Completed", "She has her groceries");
  }

  @Test
  void threeNeedsGoToThreeOrganisationsAndThePatientAnswersInSpanish() {
    Ref ref =
        threeNeeds()
            .with("PID-15", "spa")
            .plus(BY_TEXT, "PV1|1|O", "NTE|1||Best reached after two");
    String id = arrived(ref);
    signIn("navigator");
    open("/inbox/" + id);
    browser.go("Pass on need by need");
    Map<String, String> recipients = Map.of(FOOD, "Pantry", HOUSING, "Shelter", TRANSPORT, "Paged");
    recipients.forEach(
        (need, name) -> browser.type("[name=offer-" + need + "]", "Example " + name));
    browser.go("Show what each will get");
    browser.inspect("desk-split");
    browser.go("Send 3 referrals");
    Map<String, String> parts = partsOf(id);
    browser.go("Handout");
    browser.inspect("desk-handout");
    browser.print("desk-handout");
    assertThat(browser.text("#handout h2").lines())
        .containsExactlyInAnyOrder("Example Pantry", "Example Shelter", "Example Paged");

    send(
        "pantry",
        "/inbox/" + parts.get(FOOD) + "/schedule",
        "date",
        LocalDate.parse(today).plusDays(9).toString(),
        "time",
        "14:30");
    String link = awaitLink(ref, 1);
    recipients.forEach(
        (need, name) ->
            send(
                name.toLowerCase(Locale.ROOT),
                "/inbox/" + parts.get(need) + "/complete",
                "outcome",
                need.equals(HOUSING) ? "need-partly-met" : "need-met"));
    assertThat(lastToClinic(ref).get("RF1-1.4")).isEqualTo("completed");
    assertThat(lastToClinic(ref).notes())
        .endsWith(
            "Food insecurity: Need met (Example Pantry)",
            "Housing instability: Need partly met (Example Shelter)",
            "Transportation insecurity: Need met (Example Paged)");

    open(link);
    browser.inspect("patient-born");
    browser.resize(360, 640);
    browser.type("[name=month]", "febrero");
    browser.type("[name=day]", "29");
    browser.type("[name=year]", "1968");
    browser.go("Abrir");
    browser.go("Sí, recibí ayuda");
    browser.inspect("patient-answered");
    browser.go("English");
    assertThat(browser.text("main")).contains("Your answer: Yes, I got help");
    assertThat(lastToClinic(ref).notes())
        .anyMatch(
            note ->
                note.startsWith(
                    "About the referral to Example Pantry: The patient says that they got help"));

    open("/inbox/" + id);
    browser.inspect("desk-needs");
    browser.go("Reports");
    browser.inspect("desk-need-report");
    GATEWAY.refer(ScreeningTest.oru("DAYTIME", "88122-7=LA6729-3 71802-3=LA31995-6"));
    browser.go("Screenings");
    browser.inspect("desk-screenings");
    open(browser.find("tbody tr:last-child a").getDomAttribute("href"));
    browser.inspect("desk-screening");
  }

  @Test
  void aDeskPreviewsAListAndSendsIt() throws IOException {
    String number = Ref.any().number;
    Path list =
        Files.writeString(
            folder.resolve("members.csv"),
            """
            Number,Member ID,Last name,First name,DOB,Recipient,Reason,Plan code
            %1$sa,%1$s1,Samplepatient,Sam,4/12/1959,shelter,Needs a bed,7
            %1$sb,%1$s1,Samplepatient,Sam,4/12/1959,shelter,Needs a bed,7
            %1$sc,%1$s2,Examplepatient,Eve,7/7/21,shelter,Needs a bed,7
            %1$sd,%1$s3,Madeuppatient,Max,1/2/1980,careful-desk,Out of food,7
            """
                .formatted(number));
    signIn("office");
    browser.go("Spreadsheets");
    browser.type("[name=file]", list.toString());
    browser.go("Preview");
    browser.inspect("desk-upload");
    browser.go("Send 2 rows");
    assertThat(browser.text("#rows"))
        .contains("The file is sent. Already open: 1. Made: 2. Refused: 1.");
  }

  @Test
  void theTwoDesksTalkToEachOtherAndEachPageIsFitToUse() {
    signIn("office");
    browser.go("New referral");
    browser.inspect("desk-new");
    String id = settled(fillAndSend("relay").id());
    browser.go("Change the referral");
    browser.type("[name=email]", "tess@mail.example");
    browser.type("[name=by-phone]", "12");
    browser.go("Send the change");
    browser.inspect("desk-change-fault");
    browser.type("[name=by-phone]", "34567");
    browser.go("Send the change");
    browser.press("Send a note");
    browser.type("#note textarea", "Can you deliver on Fridays?");
    browser.go("Send the note");
    settled(id);

    signIn("relay");
    browser.inspect("desk-received");
    browser.go("Tess");
    assertThat(browser.text("#unseen"))
        .contains("tess@mail.example", "Can you deliver on Fridays?");
    browser.inspect("desk-changed");
    browser.go("Print");
    browser.inspect("desk-print");
    browser.print("desk-print");
    browser.go("Back to the referral");
    browser.go("Pass it on");
    browser.tick("[value^=lean-desk]");
    browser.go("Show what they will get");
    browser.inspect("desk-pass-on");
    browser.go("Back to the referral");
    browser.press("Decline");
    browser.type("#decline [name=outcome]", "No capacity");
    browser.go("Decline the referral");
    browser.go("All your referrals");
    browser.go("Say that you have no capacity");
    browser.inspect("desk-capacity");
    browser.go("We have no capacity");

    signIn("office");
    browser.inspect("desk-sent");
    open("/inbox/sent/" + id);
    browser.inspect("desk-declined");
    browser.go("Refer to another partner");
    browser.tick("[value^=lean-desk]");
    browser.go("Show what they will get");
    browser.go("Send the referral");
    assertThat(browser.text("main"))
        .contains("To Example Lean Desk", "This follows an earlier referral");

    settled(shownId());
    signIn("lean-desk");
    browser.go("Tess");
    browser.go("Accept the referral");
    browser.press("Record the programme's measures");
    browser.type("#measures [inputmode]", "three");
    browser.go("Tell the referrer");
    assertThat(browser.text("#measures .fault")).isEqualTo("Give a whole number.");
    browser.inspect("desk-measures-fault");
  }

  @Test
  void twoColleaguesWorkOneReferralAtOnce() {
    String id = seen(fromDesk("pressure"), "pressure");
    lead("pressure");
    signIn("pressure");
    open("/inbox/" + id);
    browser.press("Send a note");
    browser.type("#note textarea", "Half a thought");
    browser.go("Take it");
    assertThat(browser.text("#owner")).contains("You have this one");
    assertThat(browser.text("#note[open] textarea")).isEqualTo("Half a thought");
    browser.inspect("desk-draft");
    browser.go("Tell the referrer");
    browser.press("Record the programme's measures");
    browser.type("#measures [name=" + field("pressure", id, "Weight") + "]", "1815" + Keys.ENTER);
    Waiting.until(() -> browser.text("#measures .fault"), fault -> fault.contains("is unlikely"));
    browser.inspect("desk-doubt");
    browser.tick("[name=sure]");
    browser.go("Tell the referrer");

    try (Browser second = new Browser(folder)) {
      second.open("http://127.0.0.1:" + GATEWAY.httpPort() + "/inbox/" + id);
      second.type("[name=username]", "pressure-leader");
      second.type("[name=password]", WebVisitor.PASSWORD);
      second.go("Sign in");
      for (Browser each : List.of(browser, second)) {
        each.press("Complete");
        each.type("#complete [name=outcome]", each == browser ? "Need met" : "Need partly met");
        each.go("Complete the referral");
      }
      assertThat(second.text("#meanwhile")).contains("Need met", "By pressure-staff");
      second.press("Weight");
      second.inspect("desk-meanwhile");
      second.go("Withdraw it");
      assertThat(second.text(".timeline")).contains("Withdrawn").doesNotContain("partly");
    }
  }

  @Test
  void backAfterANewReferralBringsNothingOfThatPerson() throws IOException {
    signIn("office");
    browser.go("New referral");
    browser.type("[name=notes]", "About the first person");
    browser.type(
        "[name=attachment]", Files.writeString(folder.resolve("first.pdf"), PDF).toString());
    fill(offerOf("office", "pantry"));

    browser.back();

    assertThat(Stream.of("given", "need", "notes", "attachment"))
        .allSatisfy(
            name ->
                assertThat(browser.find("[name=" + name + "]").getDomProperty("value")).isEmpty());
    assertThat(browser.find("[name=consent]").isSelected()).isFalse();
  }

  @Test
  void anAdministratorTypesAReferralFromAFax() {
    String mail = StringUtils.strip(DIRECT.ehr.deliver(Order360x.PDF), "<>");
    String fax =
        Waiting.present(
                () ->
                    messageSearch.find(mail, "", "", TimeSpan.ALWAYS, "", 1).rows().stream()
                        .findFirst())
            .id();
    admin();
    open("/login");
    browser.type("[name=username]", "admin");
    browser.type("[name=password]", WebVisitor.PASSWORD);
    browser.go("Sign in");
    open("/console/held?kind=to-read&partner=ehr");
    browser.inspect("fax-held");
    browser.go("New referral");
    // The first on the list may be another test's.
    open("/console/messages/" + fax + "/referral");
    browser.inspect("fax-referrer");
    browser.go("Go on");
    browser.inspect("fax-form");
    fill(offerOf("ehr", "pantry"), "03041973");
    assertThat(browser.text("main"))
        .contains("the document no longer waits", "from Example EHR to Example Pantry");
  }

  private Referral fillAndSend(String recipient) {
    browser.go("New referral");
    fill(offerOf("office", recipient));
    return now(shownId());
  }

  private static void fill(String offer) {
    fill(offer, "02291968");
  }

  private static void fill(String offer, String born) {
    browser.type("[name=given]", "Tess");
    browser.type("[name=family]", Ref.SURNAME);
    browser.type("[name=born]", born);
    browser.type("[name=record]", Ref.any().number);
    browser.type("[name=phone]", "937-555-0199");
    browser.type("[name=language]", "Spanish");
    browser.type("[name=need]", "Groceries for three, until her leg has healed");
    browser.type("[name=urgency]", "Urgent");
    browser.tick("[value='" + offer + "']");
    browser.tick("[name=consent]");
    browser.go("Send the referral");
  }

  private static String wordsOf(ParsedMail mail) {
    return mail.text() + MailPeer.v2(mail).text();
  }

  private static String shownId() {
    return browser.find("#owner").getDomAttribute("action").split("/", -1)[3];
  }
}
