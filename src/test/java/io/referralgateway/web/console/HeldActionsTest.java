package io.referralgateway.web.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class HeldActionsTest extends GatewayWithAccounts {
  private WebVisitor.Seen act(String... fields) {
    return admin().follow(admin().post("/console/held", fields));
  }

  private JsonNode item(String words) {
    return Waiting.present(
        () ->
            JsonMapper.shared()
                .readTree(script(Role.OPERATOR).get("/api/held").body())
                .get("items")
                .valueStream()
                .filter(item -> item.get("reason").asString().contains(words))
                .findFirst());
  }

  private WebVisitor.Seen api(String action, String id, String more) {
    return script(Role.ADMINISTRATOR)
        .json("/api/held/" + action, "{\"ids\": [\"" + id + "\"]" + more + "}");
  }

  @Test
  void recipientsAreChosenInBulkAndOneFailureStopsNoOther() {
    List<Ref> refs = List.of(fromDesk("NOBODY"), fromDesk("NOBODY"));
    refs.forEach(GATEWAY::refer);
    String first = referral(refs.get(0)).id();
    WebVisitor.Seen page = admin().get("/console/held?kind=no-recipient&partner=desk");
    assertThat(page.text("#item-" + first))
        .contains(
            "No recipient: Example Front Desk", "NOBODY", "until you choose one", "Example Pantry")
        .doesNotContain("Example Gym");
    assertThat(operator().get("/console/held").page().select("main form[method=post]")).isEmpty();

    assertThat(act("action", "route", "id", first).text("[role=alert]"))
        .contains("choose a recipient");
    assertThat(act("action", "route", "id", first, "recipient", "gym").text("[role=alert]"))
        .contains("desk may not refer to gym");
    WebVisitor.Seen done =
        act(
            "action",
            "route",
            "id",
            first,
            "id",
            "gone",
            "id",
            referral(refs.get(1)).id(),
            "recipient",
            "pantry");
    assertThat(done.text("[role=status]")).contains("2 items");
    assertThat(done.text("[role=alert]")).contains("1 item", "gone");
    refs.forEach(ref -> awaitDeliveries(ref, Status.DELIVERED));
  }

  @Test
  void aRequestIsProcessedAgainAfterAMappingFix() throws IOException {
    Path table =
        Files.createDirectories(FOLDER.resolve("mappings/desk")).resolve("coding-system.csv");
    String wrong = Files.readString(FOLDER.resolve("mappings/practice/coding-system.csv"));
    Files.writeString(table, wrong);
    Waiting.until(
        () -> setup.mappings().forPartner("desk").value(CodeTable.CODING_SYSTEM, "MISMAPPED"),
        Optional::isPresent);
    Ref ref = fromDesk("centre").with("DG1-3", "X^Local^MISMAPPED");
    GATEWAY.refer(ref);
    String id = awaitDeliveries(ref, Status.HELD).get(0).id();
    assertThat(operator().get("/console/referrals/" + referral(ref).id()).text(".went details"))
        .contains("Unknown code");
    assertThat(act("action", "reprocess", "id", id).text("[role=alert]"))
        .contains("reads as it did before");

    Files.writeString(
        table, wrong.replaceFirst("MISMAPPED,[^,\\n]*", "MISMAPPED,https://desk.example/codes"));
    Waiting.until(
        () ->
            setup
                .mappings()
                .forPartner("desk")
                .value(CodeTable.CODING_SYSTEM, "MISMAPPED")
                .orElseThrow(),
        system -> system.contains("desk.example"));
    assertThat(act("action", "reprocess", "id", id).text("[role=status]"))
        .contains("1 item processed again");
    awaitDeliveries(ref, Status.SUPERSEDED, Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number))
        .singleElement()
        .extracting(FhirPeer.Call::body)
        .asString()
        .contains("https://desk.example/codes");
  }

  @Test
  void aReferralFindsItsRecipientOnceThatHasTheName() {
    Ref ref = fromDesk("NOBODY");
    GATEWAY.refer(ref);
    String id = referral(ref).id();
    assertThat(api("reprocess", id, "").body()).contains("reads as it did before");
    // As if it had come before the partner had this name.
    sql(
        "UPDATE revision SET recipient_names = REPLACE(recipient_names, 'NOBODY', 'pantry') WHERE"
            + " referral_id = '"
            + id
            + "'");
    String body =
        new String(messages.body(id).orElseThrow().array(), UTF_8).replace("NOBODY", "pantry");
    sql(
        "UPDATE message SET body = %s WHERE referral_id = '%s'"
            .formatted(DATABASE.bytes(body), id));
    assertThat(api("reprocess", id, "").status()).isEqualTo(200);
    assertThat(awaitDeliveries(ref, Status.DELIVERED).get(0).partner()).isEqualTo("pantry");
  }

  @Test
  void aRefusedMessageIsTakenOnceItsCauseIsGone() {
    Ref ref = fromDesk("pantry");
    GATEWAY.send(ref.as("I14").with("RF1-6", ref.number + "-early"));
    String id = item(ref.number + "-early").get("id").asString();
    assertThat(api("reprocess", id, "").status()).isEqualTo(409);
    id = item(ref.number + "-early").get("id").asString();

    GATEWAY.refer(ref.with("RF1-6", ref.number + "-early"));
    assertThat(api("reprocess", id, "").status()).isEqualTo(200);
    assertThat(operator().get("/console/referrals?q=" + ref.number + "-early").text("tbody"))
        .contains("cancel");
    assertThat(script(Role.OPERATOR).get("/api/held").body()).doesNotContain(ref.number + "-early");
  }

  @Test
  void processingAgainDoesNotLetAnImpostorIn() {
    Ref ref = Ref.any().with("MSH-4", "FARAWAY");
    assertThat(GATEWAY.send(ref).get("MSA-1")).isEqualTo("AR");
    WebVisitor.Seen again =
        api("reprocess", item("may not send from 127.0.0.1").get("id").asString(), "");
    assertThat(again.status()).isEqualTo(409);
    assertThat(again.body()).contains("hl7v2.allow-from");
    assertThat(operator().get("/console/referrals?partner=faraway").text("main"))
        .contains("No referral fits");
  }

  @Test
  void aMailForAPersonShowsItsTextAndItsFiles() {
    DIRECT.ehr.send(DIRECT.ehr.mail("Please see the enclosed letter", Order360x.PDF));
    WebVisitor.Seen message =
        Waiting.present(
            () ->
                operator()
                    .get("/console/held?kind=to-read&partner=ehr")
                    .page()
                    .select("a:contains(Open the message)")
                    .eachAttr("href")
                    .stream()
                    .map(operator()::get)
                    .filter(page -> page.text("pre").contains("Please see the enclosed letter"))
                    .findFirst());
    assertThat(operator().get(message.link(".files a")).body())
        .isEqualTo(Order360x.PDF.content().text());
  }

  @Test
  void theApiRetriesAndDismissesAndNamesWhatIsWrongWithARequest() {
    Ref ref = Ref.any();
    RECIPIENT.script(ref, FhirPeer.fails(403), FhirPeer.fails(403));
    GATEWAY.refer(ref);
    JsonNode held = item("referral " + ref.number + ",");
    assertThat(held.get("kind").asString()).isEqualTo("held");
    String id = held.get("id").asString();
    assertThat(api("retry", id, "").status()).isEqualTo(200);
    RECIPIENT.awaitCalls(ref.number, 2);
    awaitDeliveries(ref, Status.HELD);

    assertThat(api("dismiss", id, "").body()).isEqualTo("{\"error\":\"give a reason\"}");
    assertThat(api("shred", id, "").status()).isEqualTo(404);
    assertThat(script(Role.ADMINISTRATOR).json("/api/held/retry", "{").status()).isEqualTo(400);
    assertThat(script(Role.ADMINISTRATOR).json("/api/held/retry", "{}").body())
        .contains("ids must list");
    assertThat(api("dismiss", id, ", \"reason\": \"Closed down\"").status()).isEqualTo(200);
    assertThat(CLINIC.awaitStatus(ref.number, "failed").notes().get(0)).endsWith("Closed down");
  }

  @Test
  void aPausedPartnerGetsNothingUntilItIsResumedAndOthersGoOn() {
    admin().post("/console/partners/shelter/pause");
    Ref waiting = fromDesk("shelter");
    try {
      GATEWAY.refer(waiting);
      arrived(fromDesk("pantry"));
      assertThat(deliveries(waiting))
          .singleElement()
          .extracting(Delivery::status, Delivery::tries)
          .containsExactly(Status.PENDING, 0);
      assertThat(staff("shelter").get("/inbox/" + referral(waiting).id()).status()).isEqualTo(404);
      WebVisitor.Seen overview = operator().get("/console");
      assertThat(overview.text("#partner-shelter [data-label=Condition]")).isEqualTo("paused");
      assertThat(overview.text("#partner-shelter [data-label=Backlog]")).isEqualTo("1");
    } finally {
      assertThat(script(Role.ADMINISTRATOR).json("/api/partners/shelter/resume", "").body())
          .contains("\"pausedSince\":null");
    }
    awaitDeliveries(waiting, Status.DELIVERED);
  }
}
