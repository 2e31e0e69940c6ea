package io.referralgateway.web.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.MessageBundles;
import io.referralgateway.flow.notice.PatientAnswers;
import io.referralgateway.flow.notice.WakingHours;
import io.referralgateway.operations.MessageText;
import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.OrdinaryMail;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Base64;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Basic;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;

/** What the patient is told, what keeps it from her, and what she answers. */
class PatientNoticeTest extends WithSeveralNeeds {

  private static final String[] BORN = {"year", "1968", "month", "2", "day", "29"};

  private final WebVisitor patient = new WebVisitor(GATEWAY);

  private WebVisitor.Seen post(String link, String... fields) {
    return patient.postAsIs(link, "application/x-www-form-urlencoded", WebVisitor.form(fields));
  }

  private static void awaitNonePlanned(String id) {
    Waiting.until(
        () ->
            DATABASE.count(
                "patient_notice WHERE kind = 'NEWS' AND due_at IS NOT NULL AND referral_id = '"
                    + id
                    + "'"),
        planned -> planned == 0);
  }

  private void assertNothingGoes(String id) {
    awaitNonePlanned(id);
    assertThat(deliveries.ofReferral(id)).noneMatch(each -> each.kind() == Delivery.Kind.PATIENT);
  }

  private int reply(Ref ref, String secret, String text) {
    return post("/p/replies?secret=" + secret, "From", "+1" + phoneOf(ref), "Body", text).status();
  }

  @ParameterizedTest
  @ValueSource(strings = {"to-v2", "centre", "hooked", "by-letter"})
  void herAnswerReachesBothPartiesAsHerWordAndClosesNothing(
      String recipient, @Autowired PatientAnswers answers) {
    Ref ref = fromClinic(recipient);
    String id = arrived(ref);
    answers.record(id, PatientAnswer.NOT_NEEDED);
    answers.record(id, PatientAnswer.NOT_NEEDED);
    settled(id);

    assertThat(now(id).history())
        .map(Step::state)
        .containsExactly(State.REQUESTED, State.REQUESTED);
    assertThat(deliveries.ofReferral(id))
        .filteredOn(each -> each.step() == 2)
        .hasSize(2)
        .allSatisfy(
            each ->
                assertThat(
                        MessageText.of(
                                deliveries.payload(each.id()).orElseThrow(),
                                setup.settings().limits())
                            .replace("=\r\n", ""))
                    .contains("they no longer need this help"));
  }

  @Test
  void herWordOnARecipientsTaskDoesNotComeBackAsTheRecipients(@Autowired PatientAnswers answers) {
    Ref ref = Ref.to("studio");
    String id = arrived(ref);
    answers.record(id, PatientAnswer.HELPED);
    settled(id);
    Task task = GATEWAY.awaitTask("studio", ref.number);
    assertThat(task.getNote()).map(Annotation::getText).contains(PatientAnswer.HELPED.note());

    assertThat(GATEWAY.put("studio", task.setStatus(Task.TaskStatus.ACCEPTED)).status())
        .isEqualTo(200);

    assertThat(now(id).state()).isEqualTo(State.ACCEPTED);
    assertThat(now(id).lastStep().notes()).isEmpty();
  }

  @Test
  void aTextLeadsToHerPageWhichOpensOnlyToHerBirthDate() {
    Ref ref =
        fromClinic("pantry")
            .with("PID-15", "spa")
            .plus("DG1|2||Z59.41^Food insecurity^I10", BY_TEXT);
    String id = seen(ref, "pantry");
    String link = awaitLink(ref, 1);

    assertThat(textsTo(ref).get(0).get("Body"))
        .startsWith("Tiene un mensaje")
        .hasSizeLessThanOrEqualTo(160)
        .doesNotContain("Example", "Tess", "omida");
    assertThat(Iterables.getLast(RECIPIENT.receivedAt("/texts")).headers().get("Authorization"))
        .containsExactly(
            "Basic "
                + Base64.getEncoder().encodeToString("account:text-secret-token".getBytes(UTF_8)));
    assertThat(patient.get(link).body())
        .contains("fecha de nacimiento")
        .doesNotContain("Example", "Tess", ref.number);
    assertThat(
            post(link, plus(new String[] {"day", "28", "answer", "helped", "about", id}, BORN))
                .text("main"))
        .contains("restantes: 4")
        .doesNotContain("Example");
    WebVisitor.Seen page = post(link, plus(BORN, "answer", "not-helped", "about", id));
    assertThat(page.text("main"))
        .contains("Example Pantry", "Comida", "Su respuesta: No, no recibí ayuda")
        .doesNotContain("Prediabetes");
    assertThat(page.header("Set-Cookie")).doesNotContainIgnoringCase("session");

    assertThat(lastToClinic(ref).notes()).anyMatch(note -> note.contains("they did not get help"));
    assertThat(flags("pantry", "/inbox", id)).contains("word from the patient");
    assertThat(counted(ref).get(FOOD).get("patientNotHelped").asInt()).isOne();

    IntStream.range(0, 4).forEach(unused -> post(link, plus(new String[] {"year", "1970"}, BORN)));
    assertThat(post(link, BORN).status()).isEqualTo(404);
  }

  @Test
  void sheIsMailedOfAnAppointmentAndAskedOnceAWeekAfterTheEnd() {
    try (OrdinaryMail mail = new OrdinaryMail(SMTP_PORT)) {
      Ref ref =
          fromClinic("pantry")
              .with("PID-13", "^NET^Internet^tess@patient.example")
              .plus(BY_TEXT.replace("text", "email"));
      String id = arrived(ref);
      send(
          "pantry",
          "/inbox/" + id + "/schedule",
          "date",
          LocalDate.parse(today).plusDays(9).toString(),
          "time",
          "14:30");
      String link = linkIn(mail.await("tess@patient.example", 1));
      assertThat(post(link, BORN).text("main")).contains("Your appointment", "2:30 PM");
      assertThat(staff("daytime").get("/inbox/sent/" + id + "/handout?lang=es").text("#handout"))
          .contains("Para Tess", "Su cita", "Qué llevar", "Example Day Clinic, 937-555-0160");

      send("pantry", "/inbox/" + id + "/complete", "outcome", "need-met");
      assertThat(
              DATABASE.numbers(
                  "SELECT 'days', (due_at - closed_at) / 86400000 FROM patient_notice JOIN referral"
                      + " ON referral.id = referral_id WHERE kind = 'QUESTION' AND referral_id = '"
                      + id
                      + "'"))
          .containsEntry("days", 7);
      sql(
          "UPDATE patient_notice SET expires_at = 1, due_at = CASE WHEN due_at > 0 THEN 1 END WHERE"
              + " referral_id = '"
              + id
              + "'");
      assertThat(post(linkIn(mail.await("tess@patient.example", 2)), BORN).text("main"))
          .contains("it is finished", "Did you get help?");
      assertThat(post(link, BORN).status()).isEqualTo(404);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "no agreement",
        "restricted",
        "dead",
        "withdrawn",
        "unsafe",
        "not to be contacted",
        "stopped at a desk"
      })
  void nothingGoesToAPatientWhoIs(String why) {
    Ref agreed = fromClinic("pantry").plus(BY_TEXT);
    Ref ref =
        switch (why) {
          case "no agreement" -> agreed.without("OBX");
          case "restricted" -> agreed.plus("ARV|1|A|R");
          case "dead" -> agreed.with("PID-30", "Y");
          case "unsafe" -> agreed.plus("OBX|10|NM|95614-4^^LN||12||||||F");
          case "not to be contacted" ->
              agreed.plus("PR1|1||^Groceries", "PR1|2||" + RequestExtensions.NO_CONTACT);
          default -> agreed;
        };
    String id = arrived(ref);
    if (why.equals("withdrawn")) {
      patientApi(ref, "withdraw-consent", "{\"reason\": \"She rang\"}");
    } else if (why.equals("stopped at a desk")) {
      staff("pantry")
          .follow(staff("pantry").submit(staff("pantry").get("/inbox/" + id), "#notices"));
    }
    send("pantry", "/inbox/" + id + "/accept");
    assertNothingGoes(id);
  }

  @Test
  void atNightItWaitsForHerMorning() {
    String id = seen(fromClinic("pantry").with("MSH-4", "NIGHTTIME").plus(BY_TEXT), "pantry");
    Waiting.until(
        () ->
            DATABASE.count(
                "patient_notice WHERE referral_id = '%s' AND due_at > %d"
                    .formatted(id, Instant.now().plus(Duration.ofHours(5)).toEpochMilli())),
        later -> later == 1);
    assertThat(deliveries.ofReferral(id)).noneMatch(each -> each.kind() == Delivery.Kind.PATIENT);
  }

  @ParameterizedTest
  @CsvSource({
    "OH, 12:59, 1",
    "OH, 13:00, 0",
    "oh, 01:59, 0",
    "OH, 02:00, 660",
    "FL, 13:00, 60",
    "FL, 02:00, 660",
    "Ohio, 07:30, 30"
  })
  void herTimeIsThatOfEachZoneOfHerState(String state, String utc, int minutes) {
    assertThat(
            WakingHours.of(new Address().setState(state), ZoneOffset.UTC)
                .waitFrom(Instant.parse("2026-01-15T" + utc + ":00Z")))
        .hasMinutes(minutes);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anOptOutHoldsForALaterReferralThatSaysSheAgrees(boolean byLink) {
    Ref ref = fromClinic("pantry").plus(BY_TEXT);
    seen(ref, "pantry");
    String link = awaitLink(ref, 1);
    assertThat(reply(ref, "guessed", "STOP")).isEqualTo(403);
    assertThat(reply(ref, "reply-secret-token-0123456789", "Thanks, see you at the weekend"))
        .isEqualTo(200);
    assertThat(staff("pantry").get("/inbox/" + referral(ref).id()).text("#notices"))
        .contains("by text message");

    assertThat(
            byLink
                ? post(link, "stop", "yes").status()
                : reply(ref, "reply-secret-token-0123456789", "¡No más, por favor!"))
        .isEqualTo(200);
    assertNothingGoes(
        seen(fromClinic("pantry").with("PID-13", "+1 " + phoneOf(ref)).plus(BY_TEXT), "pantry"));
  }

  @Test
  void aNoticeThatFailsDelaysNothingAndIsDroppedOnceSheHasDied() {
    RECIPIENT.at("/texts", FhirPeer.fails(503));
    try {
      Ref ref = fromClinic("pantry").plus(BY_TEXT);
      String id = seen(ref, "pantry");
      awaitLink(ref, 2);
      send("pantry", "/inbox/" + id + "/note", "text", "We have a box for her");
      assertThat(lastToClinic(ref).notes()).contains("We have a box for her");
      assertThat(operator().get("/console/held?kind=retrying").text("main"))
          .contains("the patient, by text message");

      change(ref.with("PID-30", "Y"), id);
      Waiting.until(
          () -> deliveries.ofReferral(id),
          all ->
              all.stream()
                  .anyMatch(
                      each ->
                          each.kind() == Delivery.Kind.PATIENT
                              && each.status() == Delivery.Status.SUPERSEDED));
      assertThat(post(awaitLink(ref, 1), BORN).status()).isEqualTo(404);
    } finally {
      RECIPIENT.at("/texts", FhirPeer.answers(201, new Basic()));
    }
  }

  @Test
  void aSiteAddsALanguageAndEachBuiltInOneIsWhole(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(folder.resolve("patient_vi.properties"), "title=Tin nhắn của bạn");
    Path config =
        Files.writeString(
            folder.resolve("gateway.yml"),
            "gateway: {http.listen: 8080, messages-dir: '%s', partners.desk: {name: Desk, inbox: true}}"
                .formatted(folder));
    MessageBundles bundles = new MessageBundles(Setup.load(config).settings());
    Patient speaker = new Patient();
    speaker.addCommunication().getLanguage().setText("Vietnamese");

    assertThat(bundles.of(speaker, "").texts())
        .containsEntry("title", "Tin nhắn của bạn")
        .containsEntry("where", "Where to go");
    assertThat(
            Maps.difference(bundles.of(speaker, "en").texts(), bundles.of(speaker, "es").texts())
                .entriesInCommon())
        .containsOnlyKeys("need.digital-access");
    assertThat(bundles.of(speaker, "en").texts())
        .containsKeys(
            Stream.concat(
                    SdohDomains.ALL.stream().map("need."::concat),
                    Stream.of(State.values()).map(state -> "state." + state.key()))
                .toArray(String[]::new));

    Files.writeString(file, "text.news=No link");
    assertThatThrownBy(() -> Setup.load(config)).hasMessageContaining("text.news must have {0}");
  }
}
