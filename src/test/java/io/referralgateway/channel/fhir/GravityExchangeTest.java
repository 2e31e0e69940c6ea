package io.referralgateway.channel.fhir;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Sections;
import io.referralgateway.support.Shared;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.TaskServer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

/**
 * Gravity's exchange patterns through the running gateway: with the Task on a partner's server, and
 * hosted.
 */
class GravityExchangeTest extends RunningGateway {
  private static final String FOOD = "DG1|1||Z59.41^Food insecurity^I10";
  private static final TaskServer SOURCE = RECIPIENT.under("social-source", new TaskServer(true));
  private static final TaskServer SERVER = RECIPIENT.under("social-server", new TaskServer(true));

  private static Procedure foodGiven(Task task) {
    return new Procedure()
        .setStatus(Procedure.ProcedureStatus.COMPLETED)
        .setCode(
            new CodeableConcept(
                new Coding("http://snomed.info/sct", "710925007", "Provision of food")))
        .setSubject(task.getFor().copy())
        .setPerformed(new DateTimeType("2026-03-05"))
        .addBasedOn(task.getFocus().copy());
  }

  private static void complete(Task task, Resource done) {
    task.setStatus(Task.TaskStatus.COMPLETED)
        .addOutput()
        .setType(Feedback.resultingActivity())
        .setValue(ResourceSet.referenceTo(done));
  }

  /** As a recipient without a server does it. */
  private static void completeHosted(Task task, Procedure done) {
    GatewayClient.Reply created =
        GATEWAY.call("POST", "social-light", "/Procedure", Fhir.json(done));
    assertThat(created.status()).as(created.body()).isEqualTo(201);
    complete(task, created.as(Procedure.class));
    GatewayClient.Reply reply = GATEWAY.put("social-light", task);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
  }

  @Test
  void aHostedRecipientsProcedureIsACodedOutcomeForAV2Referrer() {
    Ref ref = Ref.to("social-light").with("MSH-4", "SOCIAL").without("DG1").plus(FOOD);
    Task task = hosted(ref, "social-light");
    ServiceRequest request =
        GATEWAY.get("social-light", "/" + task.getFocus().getReference()).as(ServiceRequest.class);
    assertThat(SdohDomains.stated(request)).containsExactly("food-insecurity");
    assertThat(
            Sections.profile(
                GATEWAY
                    .get(
                        "social-light", "/" + request.getLocationReferenceFirstRep().getReference())
                    .as(Location.class)))
        .isEqualTo("SDOHCC-Location");

    completeHosted(task, foodGiven(task));

    assertThat(CLINIC.awaitStatus(ref.number, "completed").segments("OBX"))
        .singleElement()
        .asString()
        .contains("|CE|", "|710925007^Provision of food^SCT|", "|20260305");
    assertThat(
            GATEWAY
                .get("social-light", "/Procedure?based-on=" + task.getFocus().getReference())
                .as(Bundle.class)
                .getTotal())
        .isOne();
  }

  @Test
  void theGuidesOwnExamplesGoRoundWithTheTaskOnTheSourcesServer() throws IOException {
    try (Stream<Path> files = Files.list(Shared.path("samples/fhir/sdoh-2.1.0"))) {
      files
          .map(file -> Fhir.parseLeniently(Unchecked.get(() -> Files.readString(file))))
          .filter(
              each ->
                  !(each instanceof Task task)
                      || task.getIdPart().endsWith("OrderFulfillmentAcceptedExample"))
          .forEach(
              each ->
                  SOURCE.put(
                      each instanceof Task task
                          ? task.setStatus(Task.TaskStatus.REQUESTED)
                          : each));
    }
    Task asked = SOURCE.all(Task.class).get(0);
    GatewayClient.Reply reply = GATEWAY.call("POST", "social-source", "/Task", Fhir.json(asked));
    assertThat(reply.status()).as(reply.body()).isEqualTo(201);

    Task task = GATEWAY.awaitTask("social-light", asked.getIdPart());
    Referral referral = referrals.byId(task.getIdPart()).orElseThrow();
    Bundle written =
        Fhir.parse(
            Bundle.class,
            deliveries
                .payload(deliveries.ofReferral(referral.id()).get(0).id())
                .orElseThrow()
                .text());
    assertThat(Resources.all(written, Resource.class))
        .map(Sections::profile)
        .contains("SDOHCC-ServiceRequest", "SDOHCC-Condition");
    assertThat(PublishedGuideValidator.of("sdoh-3.0.0").errors(written)).isEmpty();

    Procedure example =
        SOURCE.follow(
            new Reference("Procedure/SDOHCC-ProcedureProvisionOfFoodExample"), Procedure.class);
    completeHosted(
        task, (Procedure) example.setSubject(task.getFor()).setMeta(null).setId((String) null));

    Task done =
        Waiting.present(
            () ->
                SOURCE.all(Task.class).stream()
                    .filter(each -> each.getStatus() == Task.TaskStatus.COMPLETED)
                    .findFirst());
    Procedure given =
        SOURCE.follow((Reference) done.getOutputFirstRep().getValue(), Procedure.class);
    assertThat(
            List.of(given.getSubject().getReference(), given.getBasedOnFirstRep().getReference()))
        .containsExactly(asked.getFor().getReference(), asked.getFocus().getReference());
    assertThat(Stream.of(done, given))
        .allSatisfy(
            each -> assertThat(PublishedGuideValidator.of("sdoh-2.1.0").errors(each)).isEmpty());
  }

  @Test
  void aHostedReferrerReadsWhatWasDoneOnTheRecipientsServerAndEitherSideCancels() {
    List<Ref> refs =
        Stream.generate(() -> Ref.to("social-server").without("DG1").plus(FOOD)).limit(3).toList();
    for (Ref ref : refs) {
      GatewayClient.Reply reply =
          GATEWAY.call(
              "POST", "social-hosted", "", Fhir.json(FhirBundles.referral(ref, "sdoh-3.0.0")));
      assertThat(reply.status()).as(reply.body()).isEqualTo(200);
    }
    List<Task> theirs = refs.stream().map(ref -> SERVER.await(ref.number, task -> true)).toList();

    SERVER.change(
        theirs.get(0), task -> complete(task, SERVER.put(foodGiven(task).setId("given"))));
    SERVER.change(
        theirs.get(1),
        task -> task.setStatus(Task.TaskStatus.CANCELLED).getStatusReason().setText("No stock"));
    GATEWAY.poll("social-server");
    assertThat(
            GATEWAY
                .put(
                    "social-hosted",
                    GATEWAY
                        .awaitTask("social-hosted", refs.get(2).number)
                        .setStatus(Task.TaskStatus.CANCELLED))
                .status())
        .isEqualTo(200);

    Task done = GATEWAY.awaitTask("social-hosted", refs.get(0).number, Task::hasOutput);
    assertThat(
            Sections.profile(
                GATEWAY
                    .get(
                        "social-hosted",
                        "/" + ((Reference) done.getOutputFirstRep().getValue()).getReference())
                    .as(Procedure.class)))
        .isEqualTo("SDOHCC-Procedure");
    assertThat(
            GATEWAY
                .awaitTask(
                    "social-hosted",
                    refs.get(1).number,
                    task -> task.getStatus() == Task.TaskStatus.CANCELLED)
                .getStatusReason()
                .getText())
        .isEqualTo("No stock");
    SERVER.await(refs.get(2).number, task -> task.getStatus() == Task.TaskStatus.CANCELLED);
    Waiting.until(() -> referral(refs.get(2)).state(), State.CANCELLED::equals);
  }
}
