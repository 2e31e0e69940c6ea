package io.referralgateway.channel.fhir;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Shared;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The guides' own examples, played through the running gateway. */
class GuideExamplesTest extends RunningGateway {
  private static String text(String name) {
    return new String(Shared.bytes("samples/fhir/" + name + ".json"), UTF_8);
  }

  /** Makes a folder of examples the content of a partner's server. */
  private static void serve(String folder, String base) throws IOException {
    try (Stream<Path> files = Files.list(Shared.path("samples/fhir/" + folder))) {
      for (Path file : files.toList()) {
        String json = Files.readString(file);
        RECIPIENT.at(
            base + "/" + ResourceSet.keyOf(Fhir.parseLeniently(json)),
            FhirPeer.answers(200, "application/fhir+json", json));
      }
    }
  }

  private Referral referralOf(String referrer, String number) {
    return referrals.byPlacerId(new PlacerId(number, ""), Party.REFERRER, referrer).get(0);
  }

  private Bundle awaitSent(Referral referral, int step) {
    Delivery delivery =
        Waiting.present(
            () ->
                deliveries.ofReferral(referral.id()).stream()
                    .filter(
                        each ->
                            each.step() == step
                                && (each.reason() != null
                                    || each.status() == Delivery.Status.DELIVERED))
                    .findFirst());
    assertThat(delivery.reason()).isNull();
    return Fhir.parse(Bundle.class, deliveries.payload(delivery.id()).orElseThrow().text());
  }

  @ParameterizedTest
  @CsvSource({
    "bser-1, bser1, bser-1.0.0, ballot, bser-2.0.0-ballot",
    "bser-2-connectathon, conn, bser-2.0.0-connectathon, ballot, bser-2.0.0-ballot",
    "bser-2-ballot, ballot, bser-2.0.0-ballot, pa, pa-1.0.0"
  })
  void aBserMessageAndItsFeedbackGoRound(
      String folder, String from, String fromGuide, String to, String toGuide) throws IOException {
    serve(folder, "/from-" + from);
    GatewayClient.Reply reply =
        GATEWAY.call(
            "POST",
            "from-" + from,
            "/$process-message",
            text(folder + "/Bundle-bundle-bser-referral-message-bundle-eve-everywoman"));
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
    Referral referral = referralOf("from-" + from, "66666666");
    Bundle sent = awaitSent(referral, 1);
    assertThat(PublishedGuideValidator.of(toGuide).errors(sent)).isEmpty();
    Task task = Resources.one(sent, Task.class);
    assertThat(task.getStatus())
        .as("its business code says completed")
        .isEqualTo(TaskStatus.REQUESTED);
    assertThat(Resources.follow(sent, task.getFor(), Patient.class).getNameFirstRep().getFamily())
        .isEqualTo("Everywoman");
    assertThat(Resources.all(sent, Observation.class))
        .extracting(observation -> observation.getCode().getCodingFirstRep().getCode())
        .contains("29463-7", "39156-5");
    assertThat(Resources.all(sent, Coverage.class)).hasSize(1);

    Bundle feedback =
        (Bundle)
            Fhir.parseLeniently(
                text(
                    folder
                        + "/Bundle-bundle-bser-referral-feedback-document-bundle-eve-everywoman"));
    serve(folder, "/to-" + to);
    Bundle update = FhirBundles.again(sent);
    Resources.one(update, Task.class)
        .setStatus(TaskStatus.COMPLETED)
        .addOutput()
        .setType(new CodeableConcept().setText("Feedback"))
        .setValue(FhirBundles.add(update, feedback));
    reply = GATEWAY.message("to-" + to, update);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
    Bundle back = awaitSent(referral, 2);
    assertThat(PublishedGuideValidator.of(fromGuide).errors(back)).isEmpty();
    assertThat(Resources.one(back, Task.class).getIdPart())
        .isEqualToIgnoringCase(
            from.equals("ballot") ? "task-bser-referral-task" : "task-BSeR-ReferralTask");
    assertThat(Resources.all(back, Observation.class)).hasSizeGreaterThan(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"bser-1.0.0", "bser-2.0.0-connectathon", "bser-2.0.0-ballot", "pa-1.0.1"})
  void theBallotsMessageTranslatesForEveryGuide(String guide) {
    Translated out =
        Translated.of(
            Shared.bytes(
                "samples/fhir/bser-2-ballot/Bundle-bundle-bser-referral-message-bundle-eve-everywoman.json"),
            guide);
    assertThat(PublishedGuideValidator.of(guide).errors(out.bundle())).isEmpty();
    assertThat(
            Stream.of(
                    Consent.class,
                    Coverage.class,
                    AllergyIntolerance.class,
                    MedicationRequest.class,
                    Patient.class)
                .map(type -> out.all(type).size()))
        .containsOnly(1);
  }

  @Test
  void physicalActivityScenarioTwo() throws IOException {
    serve("pa", "/from-pa");
    serve("pa", "/to-ballot");
    // The first trainer declines. The referrer only says that there is a Task, and the gateway
    // reads it.
    GatewayClient.Reply reply =
        GATEWAY.call(
            "POST",
            "from-pa",
            "/$notify",
            text("pa/Bundle-Scen2SubscriptionNotificationNewTaskBundle"));
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
    Referral first = referralOf("from-pa", "Scen2TaskGetFitV1");
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(awaitSent(first, 1)))
        .isEmpty();
    assertThat(
            Resources.one(play(first, "Scen2TaskGetFitV2", 2), Task.class)
                .getStatusReason()
                .getText())
        .isEqualTo("Unavailable until 2 months later");

    // The same ServiceRequest goes to another, who completes it with a report.
    assertThat(
            GATEWAY.call("POST", "from-pa", "/Task", text("pa/Task-Scen2TaskFit4LifeV1")).status())
        .isEqualTo(201);
    Referral second = referralOf("from-pa", "Scen2TaskFit4LifeV1");
    assertThat(
            Resources.one(awaitSent(second, 1), Condition.class)
                .getCode()
                .getCodingFirstRep()
                .hasCode())
        .isTrue();
    play(second, "Scen2TaskFit4LifeV2", 2);
    Bundle done = play(second, "Scen2TaskFit4LifeV3", 3);
    DiagnosticReport original =
        (DiagnosticReport) Fhir.parse(text("pa/DiagnosticReport-Scen2DiagnosticReport"));
    DiagnosticReport report = Resources.one(done, DiagnosticReport.class);
    assertThat(report.getPresentedFormFirstRep().getData())
        .isEqualTo(original.getPresentedFormFirstRep().getData());
    assertThat(report.getResult()).hasSameSizeAs(original.getResult());
    assertThat(report.getSubject().getReference()).isEqualTo("Patient/Scen2PatientJohansson");
    assertThat(done.getEntry())
        .extracting(entry -> entry.getResource().fhirType())
        .as("the referrer's own are not overwritten")
        .doesNotContain("Patient", "ServiceRequest", "Condition");
  }

  @Test
  void physicalActivityScenarioThree() throws IOException {
    serve("pa", "/from-pa");
    serve("pa", "/to-ballot");
    assertThat(
            GATEWAY
                .call("PUT", "from-pa", "/Task/Scen3TaskYMCAV1", text("pa/Task-Scen3TaskYMCAV1"))
                .status())
        .isEqualTo(201);
    Referral referral = referralOf("from-pa", "Scen3TaskYMCAV1");
    assertThat(Resources.one(awaitSent(referral, 1), Patient.class).getNameFirstRep().getFamily())
        .isEqualTo("Shevchenko");
    play(referral, "Scen3TaskYMCAV2", 2);
    assertThat(
            Resources.one(play(referral, "Scen3TaskYMCAV3", 3), Task.class)
                .getNoteFirstRep()
                .getText())
        .startsWith("Successful completion");
    assertThat(GATEWAY.get("from-pa", "/Task/Scen3TaskYMCAV1").as(Task.class).getStatus())
        .isEqualTo(TaskStatus.COMPLETED);
  }

  /** The recipient answers with a version of the example's Task, under the id that it was sent. */
  private Bundle play(Referral referral, String version, int step) {
    Task task = (Task) Fhir.parse(text("pa/Task-" + version));
    task.setId(referral.id());
    Bundle update = new Bundle().setType(Bundle.BundleType.COLLECTION);
    update.addEntry().setResource(task);
    update
        .addEntry()
        .setResource(Fhir.parse(text("pa/" + task.getFor().getReference().replace('/', '-'))));
    GatewayClient.Reply reply = GATEWAY.message("to-ballot", update);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
    Bundle back = awaitSent(referral, step);
    assertThat(PublishedGuideValidator.of("pa-1.0.0").errors(back)).isEmpty();
    assertThat(Resources.one(back, Task.class))
        .extracting(Task::getIdPart, Task::getStatus, found -> found.getFocus().getReference())
        .containsExactly(
            referral.placerId().value(), task.getStatus(), task.getFocus().getReference());
    return back;
  }
}
