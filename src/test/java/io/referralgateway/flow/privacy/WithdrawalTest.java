package io.referralgateway.flow.privacy;

import static io.referralgateway.store.delivery.Delivery.Status.DELIVERED;
import static io.referralgateway.store.delivery.Delivery.Status.HELD;
import static io.referralgateway.store.delivery.Delivery.Status.SUPERSEDED;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.privacy.ConsentGap;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Xdr;
import io.referralgateway.text.Texts;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;

class WithdrawalTest extends GatewayWithAccounts {
  private static final String GIVEN = "CON|1|001|||||||||A||20260101";
  private static final String WITHDRAWN = "CON|1|001|||||||||X";
  private static final String[] CHART = {"AL1|1||^Peanutmarker", "PV1|1|O", "NTE|1||Notemarker"};
  private static final String NOTICE =
      "42 CFR part 2 prohibits unauthorized use or disclosure of these records.";

  @Autowired private AdministratorActions actions;

  private static String time(Instant at) {
    return DateTimeFormatter.ofPattern("yyyyMMddHHmmssZ").format(at.atZone(ZoneOffset.UTC));
  }

  private static void assertIsBare(String text) {
    assertThat(text)
        .contains(Ref.SURNAME)
        .doesNotContain("Peanutmarker", "Notemarker", "Prediabetes", "Relapse");
  }

  private void withdraw(Ref ref) {
    assertThat(patientApi(ref, "withdraw-consent", "{\"reason\": \"She phoned\"}").status())
        .isEqualTo(200);
  }

  private void whilePaused(String partner, Runnable work) {
    actions.pause("a test", setup.directory().byId(partner).orElseThrow(), true);
    try {
      work.run();
    } finally {
      actions.pause("a test", setup.directory().byId(partner).orElseThrow(), false);
    }
  }

  /** The nth thing that a recipient has got, as text. */
  private String got(String recipient, Ref ref, int nth) {
    return switch (recipient) {
      case "to-v2", "by-order" -> CLINIC.awaitMessages(ref.number, nth).get(nth - 1).text();
      case "by-orm" -> QUITLINE.awaitMessages(ref.number, nth).get(nth - 1).text();
      case "by-xdr" ->
          words(
              Waiting.until(
                      () -> Xdr.received(RECIPIENT, "/edge", ref.number), all -> all.size() >= nth)
                  .get(nth - 1));
      case "by-letter" -> words(DIRECT.dietitian.await(ref, nth));
      default -> Fhir.json(RECIPIENT.awaitBundle(ref.number, nth));
    };
  }

  private static String words(ParsedMail mail) {
    return mail.text()
        + mail.enclosures().stream().map(file -> Texts.decode(file.bytes())).collect(joining());
  }

  private static Ref from(String sender, String recipient) {
    RECIPIENT.at("/edge", Xdr.answer(""));
    return Ref.to(recipient).with("MSH-4", sender);
  }

  private static Ref underPart2(Ref ref) {
    return ref.with("MSH-12", "2.9").with("MSH-26", "R").with("MSH-27", "42CFRPart2");
  }

  private static String hostedOf(String id) {
    String patient = GATEWAY.get("studio", "/Task/" + id).as(Task.class).getFor().getReference();
    return Stream.of(
            "/Task/" + id + "/_history",
            "/" + patient,
            "/ServiceRequest?patient=" + patient,
            "/Condition?patient=" + patient,
            "/AllergyIntolerance?_count=500")
        .map(path -> GATEWAY.get("studio", path).body())
        .filter(body -> body.contains(patient.replace("Patient/", "")))
        .collect(joining());
  }

  @ParameterizedTest
  @CsvSource({
    "CLINIC, to-v2",
    "SURGERY, by-order",
    "FEED, by-orm",
    "SURGERY, by-xdr",
    "SURGERY, by-letter",
    "CLINIC, centre",
    "FROM-V2, to-bser1",
    "FROM-V2, to-conn"
  })
  void eachFormatCarriesTheNoticeOfPart2AndWordOfTheWithdrawalAndThenOnlyABareCancellation(
      String sender, String recipient) {
    Ref ref = underPart2(from(sender, recipient));
    GATEWAY.refer(ref.plus(CHART).plus(GIVEN));
    assertThat(got(recipient, ref, 1)).contains("Notemarker", NOTICE, "given on 2026-01-01");
    awaitDeliveries(ref, DELIVERED);

    GATEWAY.refer(ref.as("I13").plus("NTE|1||Relapse", WITHDRAWN));
    awaitDeliveries(ref, DELIVERED, SUPERSEDED, DELIVERED);
    GATEWAY.refer(ref.as("I13").plus("NTE|1||Relapse again", GIVEN));
    awaitDeliveries(ref, DELIVERED, SUPERSEDED, DELIVERED, HELD);
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
    GATEWAY.refer(ref.as("I14").plus("NTE|1||Relapse is why"));

    for (int nth : List.of(2, 3)) {
      assertThat(got(recipient, ref, nth)).contains("Consent withdrawn", NOTICE);
      assertIsBare(got(recipient, ref, nth));
    }
  }

  @Test
  void whatIsHostedShrinksAtOnceAndKeepsTheRecipientsOwnPart() {
    Ref ref = Ref.to("studio").plus(CHART).plus(GIVEN);
    Task task = hosted(ref, "studio").setStatus(Task.TaskStatus.ACCEPTED);
    task.addNote().setText("Our own note");
    assertThat(GATEWAY.put("studio", task).status()).isEqualTo(200);
    assertThat(hostedOf(task.getIdPart())).contains("Notemarker", "Prediabetes");

    whilePaused(
        "studio",
        () -> {
          withdraw(ref);
          assertIsBare(hostedOf(task.getIdPart()));
        });

    awaitDeliveries(ref, DELIVERED, DELIVERED, DELIVERED);
    Task left = GATEWAY.awaitTask("studio", ref.number);
    assertThat(left.getStatus()).isEqualTo(Task.TaskStatus.ACCEPTED);
    assertThat(left.getNote())
        .map(Annotation::getText)
        .containsExactly("Our own note", ConsentGap.WITHDRAWN.notice());
    assertThat(GATEWAY.put("studio", left.setStatus(Task.TaskStatus.COMPLETED)).status())
        .isEqualTo(200);
    assertThat(CLINIC.awaitStatus(ref.number, "completed").text())
        .doesNotContain("Consent withdrawn");
  }

  @Test
  void aDeskSeesOnlyThePatientThePartiesAndTheServiceUntilThereIsANewConsent() {
    Ref ref =
        underPart2(fromDesk("pantry"))
            .plus("OBX|1|ED|^Letter||^AP^PDF^Base64^JVBERi0xLjQK")
            .plus(CHART)
            .plus(GIVEN);
    String id = arrived(ref);
    WebVisitor pantry = staff("pantry");
    WebVisitor desk = staff("desk");
    String document = pantry.get("/inbox/" + id).link(".files a");
    assertThat(pantry.get(document).status()).isEqualTo(200);
    assertThat(
            List.of(
                "/" + id,
                "/" + id + "/print",
                "?q=" + ref.number,
                "/export.csv?q=" + ref.number,
                "/patients/" + id))
        .allSatisfy(page -> assertThat(pantry.get("/inbox" + page).body()).contains(NOTICE));

    desk.follow(
        desk.submit(desk.get("/inbox/patients/" + id), "#withdraw form", "reason", "She phoned"));

    for (String page : List.of("", "/print")) {
      assertThat(pantry.get("/inbox/" + id + page).text("main"))
          .contains("Consent withdrawn")
          .doesNotContain("She phoned", "2026-01-01");
      assertIsBare(pantry.get("/inbox/" + id + page).text("main"));
    }
    assertThat(pantry.get(document).status()).isEqualTo(404);
    WebVisitor.Seen sent = desk.get("/inbox/sent/" + id);
    assertThat(sent.text("main")).contains("Nothing more goes to the recipient", "Peanutmarker");

    GATEWAY.refer(ref.as("I13").plus("NTE|1||Relapse"));
    sent =
        Waiting.until(
            () -> desk.get("/inbox/sent/" + id),
            page -> page.text("main").contains("until the patient gives a new consent"));

    desk.follow(desk.submit(sent, "#consent form", "consent", "yes"));
    assertThat(
            Waiting.until(
                () -> pantry.get("/inbox/" + id).text("main"),
                page -> page.contains("Peanutmarker")))
        .doesNotContain("no longer agrees");
  }

  @Test
  void itHoldsWhatWaitsAndWhatComesLaterUntilAConsentIsDatedAfterIt() {
    String ahead = "CON|1|001|||||||||A||" + time(Instant.now().plus(Duration.ofHours(5)));
    Ref ref = Ref.any();
    whilePaused(
        "centre",
        () -> {
          GATEWAY.refer(ref.plus(ahead));
          withdraw(ref);
        });
    awaitDeliveries(ref, SUPERSEDED, HELD);
    Ref later = alsoFor(ref, Ref.to("to-v2"));
    GATEWAY.refer(later.plus(ahead));

    assertThat(awaitDeliveries(later, HELD).get(0).reason()).contains("consent is withdrawn");
    assertThat(RECIPIENT.received(ref.number)).isEmpty();
    GATEWAY.refer(
        ref.as("I13")
            .plus("CON|1|001|||||||||A||" + time(Instant.now().plus(Duration.ofHours(6)))));
    assertThat(got("centre", ref, 1)).contains("Prediabetes").doesNotContain("Consent withdrawn");
  }

  @Test
  void itCoversOnlyTheNamedRecipientAndAReferrersOwnReferrals() {
    Ref own = fromDesk("pantry");
    Ref elsewhere = alsoFor(own, fromDesk("shelter"));
    Ref anothers = alsoFor(own, from("SURGERY", "pantry"));
    String id = arrived(own);
    List.of(elsewhere, anothers).forEach(this::arrived);
    WebVisitor.Seen page = staff("desk").get("/inbox/patients/" + id);
    assertThat(page.page().select("#referrals th a").eachText())
        .containsExactly(elsewhere.number, own.number);

    staff("desk").submit(page, "#withdraw form", "reason", "By letter", "partner", "pantry");

    assertThat(
            Stream.of(own, elsewhere, anothers)
                .map(each -> referral(each).hasStep(Step.Kind.CONSENT_WITHDRAWN)))
        .containsExactly(true, false, false);
    assertThat(
            patientApi(own, "withdraw-consent", "{\"reason\": \"Again\", \"partner\": \"pantry\"}")
                .body())
        .isEqualTo("{\"referrals\":[\"%s\"]}".formatted(referral(anothers).id()));
    assertThat(
            patientApi(own, "withdraw-consent", "{\"reason\": \"Again\", \"partner\": \"nobody\"}")
                .status())
        .isEqualTo(400);
    assertThat(patientApi(own, "withdraw-consent", "{}").body()).contains("give a reason");
  }

  @ParameterizedTest
  @CsvSource({
    "001, R, HELD",
    "001, X, HELD",
    "ROI, R, HELD",
    "'', X, HELD",
    "002^Medical Procedure^HL70496, R, DELIVERED",
    "001, P, DELIVERED"
  })
  void aReferralThatSaysThatSharingIsRefusedIsHeldForAnyRecipient(
      String type, String status, Delivery.Status outcome) {
    Ref ref = Ref.any();
    GATEWAY.refer(ref.plus("CON|1|" + type + "|||||||||" + status));
    assertThat(awaitDeliveries(ref, outcome)).hasSize(1);
  }

  @Test
  void aCancellationThatWasAlreadyWrittenIsWrittenAnewAndNothingGoesAgainAsItWas() {
    Ref ref = Ref.any();
    delivered(ref.plus(CHART));
    RECIPIENT.script(ref, FhirPeer.fails(422));
    GATEWAY.refer(ref.as("I14"));
    Delivery request = awaitDeliveries(ref, DELIVERED, HELD).get(0);

    withdraw(ref);

    assertThat(got("centre", ref, 3)).contains("revoked", "Consent withdrawn");
    assertIsBare(got("centre", ref, 3));
    awaitDeliveries(ref, DELIVERED, SUPERSEDED, DELIVERED);
    assertThat(
            script(AccountStore.Role.ADMINISTRATOR)
                .json("/api/deliveries/" + request.id() + "/resend", "")
                .body())
        .contains("consent no longer covers");
  }

  @Test
  void whatIsServedShrinksWhenTheConsentExpires() {
    Ref hosted = Ref.to("studio").plus(CHART);
    Ref listed = fromDesk("pantry").plus(CHART);
    Ref stale = fromDesk("pantry").plus(CHART).plus(GIVEN + "||20260201");
    GATEWAY.refer(hosted);
    String id = arrived(listed);
    awaitArrival(hosted);

    String brief = GIVEN + "||" + time(Instant.now().plusSeconds(1));
    List.of(hosted, listed).forEach(each -> GATEWAY.refer(each.as("I13").plus(brief)));

    assertIsBare(
        Waiting.until(
            () -> staff("pantry").get("/inbox/" + id).text("main"),
            page -> page.contains("Consent expired")));
    assertIsBare(hostedOf(referral(hosted).id()));
    assertThat(staff("pantry").get("/inbox/" + arrived(stale)).text("main"))
        .as("one that never relied on its consent")
        .contains("Peanutmarker");
  }

  @Test
  void aMergeWithAPatientWhoHasWithdrawnStopsTheMergedReferral() {
    Ref first = Ref.any();
    Ref second = Ref.any();
    delivered(first);
    delivered(second);
    withdraw(first);

    GATEWAY.refer(
        second
            .as("I13")
            .with(
                "PID-3",
                "MRN-" + second.number + "^^^CLINIC^MR~MRN-" + first.number + "^^^CLINIC^MR"));

    assertThat(got("centre", second, 2)).contains("Consent withdrawn");
  }
}
