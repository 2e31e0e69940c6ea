package io.referralgateway.web.plain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.State;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.support.OpenApi;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.PlainClient;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.WebhookPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.camel.Exchange;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Referrals in plain JSON, from the call to the other party. */
class PlainApiTest extends GatewayWithAccounts {
  private static final PlainClient PLAN = new PlainClient(GATEWAY, "health-plan");
  private static final PlainClient HOOKED = new PlainClient(GATEWAY, "hooked");
  private static final PlainClient FETCHING = new PlainClient(GATEWAY, "fetching");

  @Autowired
  @Qualifier("requestMappingHandlerMapping")
  private RequestMappingHandlerMapping routes;

  @Autowired private AdministratorActions actions;

  private final String number = Ref.any().number;

  private ObjectNode to(String recipient) {
    return PlainClient.referral(number, recipient);
  }

  private static String text(JsonNode json, String... pointers) {
    return Stream.of(pointers)
        .map(pointer -> json.at("/" + pointer).asString())
        .collect(joining("|"));
  }

  private static String outcome(WebVisitor.Seen answer) {
    return answer.status()
        + " "
        + (answer.status() < 300
            ? text(answer.json(), "result", "state")
            : answer
                .json()
                .get("errors")
                .valueStream()
                .map(fault -> fault.get("field").asString())
                .collect(joining(" ")));
  }

  @Test
  void theLoopClosesBetweenTwoWebhooks() {
    WebVisitor.Seen made =
        PLAN.post(
            to("hooked")
                .put("priority", "Urgent")
                .put("service", "Food box")
                .put("needs", "Food insecurity"));
    String id = made.json().get("id").asString();
    assertThat(outcome(made)).isEqualTo("201 made|requested");
    assertThat(made.header("Location")).endsWith("/v1/referrals/" + id);
    assertThat(
            text(
                HOOKS.await("hooked", number, 1),
                "id",
                "priority",
                "service",
                "needs/0",
                "reason",
                "referrerName",
                "patient/birthDate"))
        .isEqualTo(
            id + "|urgent|Food box|food-insecurity|Out of food|Example Health Plan|1968-02-29");

    assertThat(outcome(HOOKED.event(id, "appointment", "2031-05-04 14:30", "note", "Bring a bag")))
        .isEqualTo("200 reported|scheduled");
    assertThat(
            text(
                HOOKS.await("health-plan", number, 1), "state", "appointment", "history/1/notes/1"))
        .isEqualTo("scheduled|2031-05-04T14:30:00-05:00|Bring a bag");
    assertThat(outcome(HOOKED.event(id, "outcome", "need met")))
        .isEqualTo("200 reported|completed");
    assertThat(text(HOOKS.await("health-plan", number, 2), "state", "outcome", "version"))
        .isEqualTo("completed|Need met|3");
    assertThat(outcome(HOOKED.event(id, "outcome", "need met")))
        .isEqualTo("200 unchanged|completed");
    assertThat(outcome(HOOKED.event(id, "state", "declined"))).isEqualTo("409 state");

    FhirPeer.Call call = HOOKS.received("health-plan", number).get(1);
    assertThat(call.uri().getQuery()).isEqualTo("key=hook-secret-token");
    PLAN.api()
        .assertFits(
            PLAN.api()
                .root()
                .at("/webhooks/referral/post/requestBody/content/application~1json/schema"),
            call.body());
  }

  @Test
  void aChangeKeepsWhatItLeavesOutAndCanBeTakenBack() {
    ObjectNode first = to("hooked").put("priority", "routine").put("service", "Food box");
    String id = PLAN.refer(first);
    assertThat(outcome(PLAN.post(first))).isEqualTo("201 unchanged|requested");
    assertThat(
            outcome(
                PLAN.post(
                    "{\"number\": \"%s\", \"priority\": \"urgent\", \"service\": null}"
                        .formatted(number))))
        .isEqualTo("200 changed|requested");
    assertThat(
            text(
                HOOKS.await("hooked", number, 2), "priority", "service", "reason", "patient/given"))
        .isEqualTo("urgent||Out of food|Tess");
    assertThat(outcome(PLAN.post(first))).isEqualTo("200 changed|requested");
    assertThat(text(HOOKS.await("hooked", number, 3), "id", "priority", "service"))
        .isEqualTo(id + "|routine|Food box");
  }

  @Test
  void aLateResendWithItsKeyUndoesNoChange() {
    byte[] first = to("hooked").put("priority", "routine").toString().getBytes(UTF_8);
    PLAN.post("", first, "Idempotency-Key", number);
    PLAN.post(to("hooked").put("priority", "urgent"));
    WebVisitor.Seen again = PLAN.post("", first, "Idempotency-Key", number);
    assertThat(again.status() + text(again.json(), "priority", "version")).isEqualTo("201urgent|2");
  }

  @Test
  void callsThatComeAtOnceMakeOneReferral() {
    List<CompletableFuture<String>> calls =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> PLAN.refer(to("hooked")), work -> new Thread(work).start()))
            .limit(6)
            .toList();
    assertThat(calls.stream().map(CompletableFuture::join).distinct()).hasSize(1);
    assertThat(referral(Ref.numbered(number)).history()).hasSize(1);
  }

  @Test
  void aNumberStaysWithItsPatientAndItsRecipient() {
    PLAN.refer(to("hooked"));
    ObjectNode sister = to("hooked");
    sister.withObject("/patient").put("given", "Bea");
    assertThat(outcome(PLAN.post(sister))).isEqualTo("409 number");
    assertThat(outcome(PLAN.post(sister.put("state", "cancelled")))).isEqualTo("409 number");
    assertThat(outcome(PLAN.post(to("fetching")))).isEqualTo("422 recipient");
    assertThat(referral(Ref.numbered(number)).history()).hasSize(1);
  }

  @Test
  void aCancellationIsFinalOnceTheWebhookHasIt() {
    String id = PLAN.refer(to("hooked"));
    HOOKS.await("hooked", number, 1);
    assertThat(outcome(PLAN.event(id, "state", "completed"))).isEqualTo("422 state");
    assertThat(text(PLAN.event(id, "state", "canceled", "reason", "Has moved").json(), "result"))
        .isEqualTo("cancelled");
    assertThat(text(HOOKS.await("hooked", number, 2), "state", "stateReason"))
        .isEqualTo("cancelled|Has moved");
    assertThat(text(HOOKS.await("health-plan", number, 1), "state")).isEqualTo("cancelled");
    assertThat(outcome(PLAN.post(to("hooked")))).isEqualTo("201 unchanged|cancelled");
    assertThat(outcome(PLAN.post(to("hooked").put("priority", "stat")))).isEqualTo("409 number");
  }

  @Test
  void aReferrersNoteReachesARecipientOnceInAnyFormat() {
    String id = PLAN.refer(to("to-v2"));
    assertThat(outcome(PLAN.event(id, "note", "Call after five")))
        .isEqualTo("200 changed|requested");
    assertThat(outcome(PLAN.event(id, "note", "Call after five")))
        .isEqualTo("200 unchanged|requested");
    assertThat(CLINIC.awaitMessages(number, 2).get(1).text()).containsOnlyOnce("Call after five");
  }

  @Test
  void allFaultsAreNamedAtOnceAndTheCorrectionTakesThemOffTheHeldList() {
    ObjectNode wrong = to("hooked").put("urgency", "high").put("priority", "soon");
    wrong.withObject("/patient").put("birthDate", "2/29/68").remove("family");
    assertThat(outcome(PLAN.post(wrong)))
        .isEqualTo("422 urgency patient.birthDate priority patient.family");
    String refused =
        messageSearch.find("", "health-plan", "REFUSED", TimeSpan.ALWAYS, "", 1).rows().get(0).id();
    PLAN.refer(to("hooked"));
    assertThat(refusedMessages()).map(MessageSearch.Row::id).doesNotContain(refused);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"number": "1",}                  | 400 | not valid JSON at line 1
          [{"number": "1"}]                 | 400 | one JSON object
          {"number": "1", "number": "2"}    | 400 | Duplicate
          {"resourceType": "Bundle"}        | 400 | goes to /fhir
          {"number": "x", "patient": "Ann"} | 422 | patient: it must be an object
          {"number": "x", "state": "cancelled"} | 404 | no such referral to cancel
          {"number": "x", "files": [{"data": "?"}]} | 422 | files[0].data: it is not in base64
          """)
  void aBodyThatCannotBeUsedSaysWhy(String body, int status, String why) {
    WebVisitor.Seen answer = PLAN.post(body);
    assertThat(answer.status()).isEqualTo(status);
    assertThat(answer.json().get("detail").asString()).contains(why);
  }

  @Test
  void aStrangerLearnsNothingAndEachRefusalIsAProblem() {
    String id = PLAN.refer(to("hooked"));
    assertThat(FETCHING.get("/" + id).body())
        .isEqualTo(FETCHING.get("/none").body())
        .contains("404");
    assertThat(FETCHING.event(id, "state", "declined").status()).isEqualTo(404);
    assertThat(FETCHING.post(to("hooked")).body()).contains("refers-to is not set");
    assertThat(new PlainClient(GATEWAY, "nobody").get("").status()).isEqualTo(401);
    assertThat(new PlainClient(GATEWAY, "studio").get("").body())
        .contains("403", "gateway.partners.studio.json");
    assertThat(outcome(PLAN.get("?since=1&state=lost&cursor=x")))
        .isEqualTo("400 since state cursor");
  }

  @Test
  void clinicalContentIsInWordsWithItsQualifiersAndAFileNeedsTheToken() {
    Ref ref =
        fromDesk("hooked")
            .plus(
                "AL1|1|DA|7980^Penicillin^RXNORM|SV|Hives",
                "OBX|1|NM|4548-4^HbA1c^LN||6.1|%|||||P",
                "OBX|2|ED|11488-4^Letter^LN||^application^pdf^Base64^"
                    + Base64.getEncoder().encodeToString(Order360x.PDF.bytes())
                    + "||||||F");
    // It fetches the file before it answers.
    CompletableFuture<WebVisitor.Seen> fetched = new CompletableFuture<>();
    HOOKS.script(
        ref.number,
        (call, exchange) -> {
          fetched.complete(
              HOOKED.get(
                  StringUtils.substringAfter(
                      text(WebhookPeer.bodyOf(call), "files/0/url"), "/v1/referrals")));
          FhirPeer.answers(200, "text/plain", "").to(call, exchange);
        });
    GATEWAY.refer(ref);
    JsonNode got = HOOKS.await("hooked", ref.number, 1);
    assertThat(got.get("statements").toString())
        .contains(
            "Penicillin",
            "Hives",
            "6.1",
            "preliminary",
            "{\"system\":\"LOINC\",\"code\":\"4548-4\"}");
    assertThat(fetched.join().body()).isEqualTo(Order360x.PDF.content().text());
    assertThat(
            FETCHING
                .get(StringUtils.substringAfter(text(got, "files/0/url"), "/v1/referrals"))
                .status())
        .isEqualTo(404);
    assertThat(patientApi(ref, "disclosures", null).body())
        .contains("allergies", "downloaded a document");
  }

  @Test
  void aWebhookIsTriedAgainWithTheSameIdAndBodyAndItsReferrerLearnsOfAHold() {
    HOOKS.script(
        number,
        FhirPeer.answers(503, "text/plain", ""),
        FhirPeer.answers(400, "text/plain", "No such field"));
    String id = PLAN.refer(to("hooked"));
    Delivery held = awaitDeliveries(Ref.numbered(number), Delivery.Status.HELD).get(0);
    assertThat(held.reason()).contains("HTTP 400", "No such field");
    assertThat(HOOKS.received("hooked", number))
        .hasSize(2)
        .map(call -> call.headers().get("Webhook-id") + call.body())
        .containsOnly(List.of(held.id()) + HOOKS.received("hooked", number).get(0).body());
    assertThat(text(PLAN.get("/" + id).json(), "held"))
        .isEqualTo("It has not reached the recipient, and waits for the gateway's operator.");
  }

  @Test
  void theAnswerSaysWhenAReferralIsHeldAndTheReferrerCanMendThat() {
    WebVisitor.Seen unknown = PLAN.post(to("no such place"));
    assertThat(text(unknown.json(), "remarks/0")).contains("names no recipient that is known");
    assertThat(text(PLAN.post(to("careful-desk")).json(), "remarks/0"))
        .contains("needs the person's consent");
    assertThat(PLAN.post(to("careful-desk").put("consent", true)).json().get("remarks")).isEmpty();
    assertThat(PLAN.get("/" + awaitArrival(Ref.numbered(number))).json().get("consent").asBoolean())
        .isTrue();
  }

  @Test
  void aListGivesEachChangeBehindItsCursorAndNothingThatIsHeldBack() {
    String cursor = "";
    for (JsonNode page = null;
        page == null || page.get("more").asBoolean();
        cursor = page.get("cursor").asString()) {
      page = FETCHING.get("?cursor=" + cursor).json();
    }
    List<String> ids =
        Stream.of("a", "b", "c")
            .map(each -> PLAN.refer(PlainClient.referral(number + each, "fetching")))
            .toList();
    ids.forEach(FETCHING::awaitReferral);
    JsonNode first = FETCHING.get("?limit=2&role=recipient&cursor=" + cursor).json();
    JsonNode second = FETCHING.get("?limit=2&cursor=" + text(first, "cursor")).json();
    assertThat(
            text(first, "referrals/0/id", "referrals/1/id", "more")
                + "|"
                + text(second, "referrals/0/id", "more"))
        .isEqualTo("%s|%s|true|%s|false".formatted(ids.toArray()));
    assertThat(FETCHING.get("?cursor=" + text(second, "cursor")).json().get("referrals")).isEmpty();

    Partner fetching = setup.directory().byId("fetching").orElseThrow();
    actions.pause("a test", fetching, true);
    PLAN.post(PlainClient.referral(number + "a", "fetching").put("reason", "Not yet told"));
    JsonNode meanwhile = FETCHING.get("?cursor=" + text(second, "cursor")).json();
    actions.pause("a test", fetching, false);
    assertThat(meanwhile.toString()).doesNotContain("Not yet told", "changed");
    Waiting.until(
        () -> FETCHING.get("?state=requested,on-hold&cursor=" + text(meanwhile, "cursor")).body(),
        body -> body.contains("Not yet told"));
    assertThat(
            FETCHING
                .get("?state=declined&cursor=" + text(meanwhile, "cursor"))
                .json()
                .get("referrals"))
        .isEmpty();
  }

  @Test
  void afterAWithdrawalARecipientReadsOnlyWhatIsLeft() {
    String id =
        PLAN.refer(
            to("fetching")
                .put("labels", "42 CFR Part 2")
                .put("consent", "yes")
                .put("consentDate", "2020-01-02"));
    assertThat(FETCHING.awaitReferral(id).get("cautions").toString())
        .contains("42 CFR part 2 prohibits");
    assertThat(FETCHING.statusLines(id).get(1)).contains("42 CFR part 2 prohibits");
    patientApi(Ref.numbered(number), "withdraw-consent", "{\"reason\": \"She called\"}");
    assertThat(FETCHING.get("/" + id).body())
        .contains("Consent withdrawn")
        .doesNotContain("Out of food", "She called");
  }

  @Test
  void aSitesRouteCarriesPlainJson() {
    RECIPIENT.at("/intake", FhirPeer.answers(200, "text/plain", ""));
    String id = PLAN.refer(to("plain-routed"));
    awaitDeliveries(Ref.numbered(number), Delivery.Status.DELIVERED);
    assertThat(RECIPIENT.receivedAt("/intake"))
        .map(FhirPeer.Call::body)
        .anyMatch(body -> body.contains(id) && body.contains("Out of food"));
    Exchange report =
        camel
            .createProducerTemplate()
            .send(
                "direct:gateway-in",
                exchange -> {
                  exchange.setVariable("gatewayPartner", "plain-routed");
                  exchange.setVariable("gatewayReferralId", id);
                  exchange.getMessage().setBody("{\"state\": \"accepted\"}");
                });
    assertThat(report.getVariable("gatewayTaken")).isEqualTo(true);
    assertThat(text(HOOKS.await("health-plan", number, 1), "state")).isEqualTo("accepted");
  }

  @Test
  void aRefusedMessageCanBeProcessedAgain() {
    Runnable mend = DATABASE.fail("INSERT", "revision");
    assertThat(PLAN.post(to("hooked")).status()).isEqualTo(503);
    mend.run();
    PLAN.post(to("pantry"));
    String refused =
        messageSearch.find("", "health-plan", "REFUSED", TimeSpan.ALWAYS, "", 1).rows().get(0).id();
    assertThat(
            actions
                .apply("a test", AdministratorActions.Action.REPROCESS, List.of(refused), "")
                .toString())
        .contains("health-plan may not refer to pantry");
  }

  @Test
  void theDescriptionHasEachRouteAndSaysWhatEachFieldIs() {
    OpenApi api = PLAN.api();
    assertThat(api.operations())
        .containsExactlyInAnyOrderElementsOf(
            routes.getHandlerMethods().keySet().stream()
                .flatMap(
                    route ->
                        route.getPatternValues().stream()
                            .filter(path -> path.startsWith("/v1/"))
                            .map(
                                path ->
                                    route.getMethodsCondition().getMethods().iterator().next()
                                        + " "
                                        + path))
                .toList());
    assertThat(fieldsOf(api.root().at("/components/schemas/NewReferral"), ""))
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(
                    PlainMessage.OF_REFERRAL.stream().map(PlainField::key), Stream.of("files"))
                .toList());
    assertThat(fieldsOf(api.root().at("/components/schemas/Event"), ""))
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(PlainMessage.OF_EVENT.stream().map(PlainField::key), Stream.of("files"))
                .toList());
    assertThat(
            api.root()
                .at("/components/schemas")
                .valueStream()
                .flatMap(schema -> fieldsOf(schema, "")))
        .hasSizeGreaterThan(100);
    assertThat(api.root().at("/components/schemas/State/enum"))
        .map(JsonNode::asString)
        .containsExactlyElementsOf(Stream.of(State.values()).map(State::words).toList());
  }

  /** It fails for a field without a description. */
  private static Stream<String> fieldsOf(JsonNode schema, String path) {
    return schema.path("properties").properties().stream()
        .flatMap(
            field -> {
              assertThat(field.getValue().path("description").asString())
                  .as(path + field.getKey())
                  .endsWith(".");
              return field.getValue().has("properties")
                  ? fieldsOf(field.getValue(), path + field.getKey() + ".")
                  : Stream.of(path + field.getKey());
            });
  }
}
