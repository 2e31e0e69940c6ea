package io.referralgateway.channel.fhir.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ca.uhn.fhir.rest.client.api.IGenericClient;
import ca.uhn.fhir.rest.client.interceptor.BearerTokenAuthInterceptor;
import ca.uhn.fhir.rest.server.exceptions.PreconditionFailedException;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.instance.model.api.IIdType;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Bundle.HTTPVerb;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What an off-the-shelf client does besides reading, searching and putting a Task. */
class InteractionsTest extends RunningGateway {
  private static final String ACCEPT =
      "[{\"op\": \"replace\", \"path\": \"/status\", \"value\": \"accepted\"}]";

  private final Ref ref = Ref.to("studio");
  private final IGenericClient client = Fhir.context().newRestfulGenericClient(GATEWAY.base());
  private Task task;

  @BeforeEach
  void refer() {
    client.registerInterceptor(new BearerTokenAuthInterceptor("studio-secret-token-0123456789"));
    task = hosted(ref, "studio");
  }

  private GatewayClient.Reply patch(String partner, String body, String version) {
    return GATEWAY.call(
        "PATCH",
        partner,
        "/Task/" + task.getIdPart(),
        body,
        "Content-Type",
        TaskPatch.MEDIA_TYPE,
        "If-Match",
        version);
  }

  private Observation result(int minutes) {
    return FhirBundles.minutes(task.getFor(), minutes)
        .addIdentifier(new Identifier().setSystem("urn:test:result").setValue(ref.number));
  }

  @Test
  void aPatchIsAnUpdateAndItsResendGetsTheFirstAnswer() {
    GatewayClient.Reply first = patch("studio", ACCEPT, "W/\"1\"");

    CLINIC.awaitStatus(ref.number, "accepted");
    assertThat(patch("studio", ACCEPT, "W/\"1\"").body()).isEqualTo(first.body());
    assertThat(patch("studio", ACCEPT.replace("accepted", "completed"), "W/\"1\"").status())
        .isEqualTo(412);
    assertThat(patch("gym", ACCEPT, "*").status()).isEqualTo(404);
    client
        .patch()
        .withBody(ACCEPT.replace("accepted", "completed"))
        .conditionalByUrl("Task?identifier=" + ref.number)
        .execute();
    assertThat(referral(ref).state()).isEqualTo(State.COMPLETED);
  }

  @Test
  void aPatchThatCouldNotHaveItsEffectIsRefused() {
    Map<String, Integer> expected =
        Map.of(
            ACCEPT.replace("/status", "/priority"),
            422,
            ACCEPT.replace("replace", "test"),
            409,
            ACCEPT.replace("/status", "/note/3/text"),
            422,
            "[{\"op\": \"move\", \"from\": \"/owner\", \"path\": \"/statusReason\"}]",
            422,
            "{\"status\": \"accepted\"}",
            400,
            "[" + Ref.SURNAME,
            400);

    expected.forEach(
        (body, status) ->
            assertThat(patch("studio", body, "*").status()).as(body).isEqualTo(status));
    assertThat(
            GATEWAY
                .call("PATCH", "studio", "/Task/" + task.getIdPart(), Fhir.json(new Parameters()))
                .diagnostics())
        .contains(TaskPatch.MEDIA_TYPE);
    assertThat(referral(ref).history()).hasSize(1);
  }

  @Test
  void eachVersionOfATaskCanBeReadByItsPartnerAlone() {
    patch("studio", ACCEPT, "*");
    patch("studio", ACCEPT.replace("accepted", "in-progress"), "*");

    Bundle first =
        client
            .history()
            .onInstance(task.getIdElement().toUnqualifiedVersionless())
            .returnBundle(Bundle.class)
            .count(2)
            .execute();

    assertThat(
            Stream.of(first, client.loadPage().next(first).execute())
                .flatMap(page -> page.getEntry().stream()))
        .map(entry -> ((Task) entry.getResource()).getStatus())
        .containsExactly(TaskStatus.INPROGRESS, TaskStatus.ACCEPTED, TaskStatus.REQUESTED);
    assertThat(PublishedGuideValidator.of("pa-1.0.1").errors(first)).isEmpty();
    assertThat(
            client
                .read()
                .resource(Task.class)
                .withIdAndVersion(task.getIdPart(), "1")
                .execute()
                .getStatus())
        .isEqualTo(TaskStatus.REQUESTED);
    assertThat(
            Stream.of("/_history", "/_history/1")
                .map(path -> GATEWAY.get("gym", "/Task/" + task.getIdPart() + path).status()))
        .containsOnly(404);
    assertThat(GATEWAY.get("studio", "/Task/" + task.getIdPart() + "/_history?_at=2026").status())
        .isEqualTo(400);
  }

  @Test
  void aBatchAnswersEachEntryOnItsOwn() {
    Ref other = Ref.to("studio");
    Task second = hosted(other, "studio").setStatus(TaskStatus.REJECTED);
    String own = "Task/" + task.getIdPart();
    Bundle batch = new Bundle().setType(Bundle.BundleType.BATCH);
    batch.addEntry().getRequest().setMethod(HTTPVerb.GET).setUrl(own).setIfNoneMatch("W/\"1\"");
    batch
        .addEntry()
        .setResource(
            new Binary().setContentType(TaskPatch.MEDIA_TYPE).setData(ACCEPT.getBytes(UTF_8)))
        .getRequest()
        .setMethod(HTTPVerb.PATCH)
        .setUrl(own);
    batch
        .addEntry()
        .setResource(second)
        .getRequest()
        .setMethod(HTTPVerb.PUT)
        .setUrl("Task/" + second.getIdPart());
    batch
        .addEntry()
        .setResource(result(5))
        .getRequest()
        .setMethod(HTTPVerb.POST)
        .setUrl("Observation");
    batch.addEntry().getRequest().setMethod(HTTPVerb.DELETE).setUrl(own);
    Stream.of(own + "/_history", "Task?colour=red", "Task/none", "Account/1")
        .forEach(url -> batch.addEntry().getRequest().setMethod(HTTPVerb.GET).setUrl(url));

    Bundle answer = client.transaction().withBundle(batch).execute();

    assertThat(answer.getEntry())
        .map(entry -> entry.getResponse().getStatus().substring(0, 3))
        .containsExactly("304", "200", "200", "201", "405", "200", "400", "404", "400");
    assertThat(List.of(referral(ref).state(), referral(other).state()))
        .containsExactly(State.ACCEPTED, State.DECLINED);
    assertThat(GATEWAY.call("POST", "gym", "", Fhir.json(batch)).body())
        .doesNotContain("\"200", "\"201", "\"304");
    assertThat(
            GATEWAY
                .call("POST", "studio", "", Fhir.json(batch.setType(Bundle.BundleType.TRANSACTION)))
                .status())
        .isEqualTo(422);
  }

  @Test
  void conditionsAreHonoured() {
    String named = "Observation?identifier=urn:test:result|" + ref.number;
    IIdType first = client.create().resource(result(1)).conditionalByUrl(named).execute().getId();

    assertThat(client.create().resource(result(2)).conditionalByUrl(named).execute().getId())
        .isEqualTo(first);
    assertThat(client.update().resource(result(3)).conditionalByUrl(named).execute().getId())
        .isEqualTo(first.withVersion("2"));
    client.create().resource(result(4)).execute();
    assertThatThrownBy(() -> client.update().resource(result(5)).conditionalByUrl(named).execute())
        .isInstanceOf(PreconditionFailedException.class);
    assertThat(
            GATEWAY
                .call(
                    "POST",
                    "studio",
                    "/Observation",
                    Fhir.json(result(6)),
                    "If-None-Exist",
                    "colour=red")
                .status())
        .isEqualTo(400);
    assertThat(
            GATEWAY
                .call(
                    "GET", "studio", "/Task/" + task.getIdPart(), null, "If-None-Match", "W/\"1\"")
                .status())
        .isEqualTo(304);
    client
        .update()
        .resource(task.setStatus(TaskStatus.ACCEPTED).setIdElement(null))
        .conditionalByUrl("Task?identifier=" + ref.number)
        .execute();
    assertThat(referral(ref).state()).isEqualTo(State.ACCEPTED);
  }

  @Test
  void aFileThatIsUploadedAsItIsReachesTheReferrerAndNoOtherPartner() {
    GatewayClient.Reply created =
        GATEWAY.call("POST", "studio", "/Binary", "%PDF-1", "Content-Type", "application/pdf");
    assertThat(created.status()).as(created.body()).isEqualTo(201);
    String file =
        new IdType(created.headers().firstValue("Location").orElseThrow())
            .toUnqualifiedVersionless()
            .getValue();
    DocumentReference letter =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(task.getFor());
    letter.addContent().getAttachment().setContentType("application/pdf").setUrl(file);
    task.setStatus(TaskStatus.COMPLETED)
        .addOutput()
        .setType(Feedback.resultingActivity())
        .setValue(
            new Reference(
                client.create().resource(letter).execute().getId().toUnqualifiedVersionless()));

    GATEWAY.put("studio", task);

    assertThat(CLINIC.awaitStatus(ref.number, "completed").get("OBX-5")).endsWith("JVBERi0x");
    GatewayClient.Reply raw =
        GATEWAY.call("GET", "studio", "/" + file, null, "Content-Type", "application/pdf");
    assertThat(List.of(raw.body(), raw.headers().firstValue("Content-Disposition").orElseThrow()))
        .containsExactly("%PDF-1", "Attachment;");
    assertThat(GATEWAY.get("gym", "/" + file).status()).isEqualTo(404);
  }

  @Test
  void aReferrersBinaryArrivesWithinItsAttachment() {
    Ref sent = Ref.any();
    FhirRequest request = FhirRequest.of(sent.number, "to-v2", "https://own.example");
    DocumentReference letter =
        new DocumentReference().setStatus(Enumerations.DocumentReferenceStatus.CURRENT);
    letter.addContent().getAttachment().setUrl("Binary/letter");
    request.support(letter);
    request
        .others()
        .add(
            new Binary()
                .setContentType("application/pdf")
                .setData("%PDF-1".getBytes(UTF_8))
                .setId("letter"));

    GATEWAY.report("from-ballot", request.message());

    assertThat(CLINIC.awaitMessages(sent.number, 1).get(0).get("OBX-5"))
        .endsWith("^PDF^Base64^JVBERi0x");
  }
}
