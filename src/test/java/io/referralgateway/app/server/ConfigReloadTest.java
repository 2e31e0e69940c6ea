package io.referralgateway.app.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.config.Setup;
import io.referralgateway.operations.AlertSender;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.security.Accounts;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Semaphore;
import org.apache.camel.CamelContext;
import org.apache.camel.Route;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

/** Edits the files of a gateway that keeps running. */
@Tag("server")
class ConfigReloadTest {
  @TempDir static Path folder;
  private static final MllpPeer STEADY = new MllpPeer(0);
  private static final FhirPeer WEB = new FhirPeer(0);
  private static SeparateGateway gateway;
  private static WebVisitor admin;
  private static WebVisitor scraper;

  private static String keys(String partners) {
    return """
    mappings-dir: '%s'
    alerts: {webhook: 'http://127.0.0.1:%d/hook?key=hook-secret-token', webhook-token: bearer-secret-token}
    partners:
      steady: {name: Steady, hl7v2: {facility: STEADY, send-to: 'mllp://127.0.0.1:%d'}}
      clinic: {name: Clinic, refers-to: [steady%s], hl7v2.facility: CLINIC}
    """
            .formatted(
                folder.resolve("mappings"),
                WEB.port(),
                STEADY.port(),
                partners.matches("(rehab|centre):.*")
                    ? ", " + StringUtils.substringBefore(partners, ':')
                    : "")
        + partners.indent(2);
  }

  private static String rehabAt(int port) {
    return "rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: 'mllp://127.0.0.1:"
        + port
        + "'}}";
  }

  @BeforeAll
  static void start() throws IOException {
    Files.createDirectories(folder.resolve("mappings"));
    WEB.at("/hook", FhirPeer.answers(204, "text/plain", ""));
    gateway = new SeparateGateway(folder);
    gateway.start(keys(""));
    admin = gateway.administrator();
    scraper =
        new WebVisitor(gateway.client)
            .bearing(gateway.bean(Accounts.class).newToken("a test", "admin"));
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    STEADY.close();
    WEB.close();
  }

  /** Edits the file, and waits until its partners are those in force. */
  private static void takeUp(String partners) {
    gateway.edit(keys(partners));
    List<PartnerSettings> wanted = settingsOf(Setup.load(gateway.config()));
    Waiting.until(() -> settingsOf(gateway.bean(Setup.class)), wanted::equals);
    Waiting.until(
        ConfigReloadTest::alerts, text -> !text.contains("edited") && !text.contains("restart"));
  }

  private static List<PartnerSettings> settingsOf(Setup setup) {
    return setup.directory().all().stream().map(Partner::settings).toList();
  }

  private static String alerts() {
    return admin.get("/console").text(".alerts");
  }

  private static String held() {
    return admin.get("/console/held").text("main");
  }

  @Test
  void aPartnerIsAddedAndMendedWhileAnotherKeepsItsConnectionAndItsDelivery() throws Exception {
    Ref slow = Ref.to("steady");
    Semaphore answer = new Semaphore(0);
    STEADY.script(
        slow,
        (message, socket) -> {
          answer.acquireUninterruptibly();
          MllpPeer.acks("AA").to(message, socket);
        });
    try (MllpSocket open = gateway.client.connect();
        MllpPeer rehab = new MllpPeer(0)) {
      assertThat(new String(open.exchange(slow.bytes()), UTF_8)).contains("MSA|AA");
      STEADY.awaitMessages(slow.number, 1);

      int closed = GatewayClient.freePort();
      takeUp(rehabAt(closed));
      Ref ref = Ref.to("rehab");
      assertThat(new String(open.exchange(ref.bytes()), UTF_8)).contains("MSA|AA");
      Waiting.until(
          ConfigReloadTest::held,
          text ->
              text.contains(
                  "no connection could be made to mllp://127.0.0.1:"
                      + closed
                      + ": nothing listens there"));
      takeUp(rehabAt(rehab.port()));
      assertThat(rehab.awaitMessages(ref.number, 1)).hasSize(1);

      answer.release();
      Waiting.until(
          () -> admin.get("/console/partners/steady").text("#tries"),
          text -> text.contains("delivered"));
      assertThat(STEADY.received(slow.number)).hasSize(1);
      assertThat(admin.get("/console/partners/rehab").text("#errors"))
          .contains("nothing listens there");
      assertThat(admin.get("/console/audit").text("tbody"))
          .contains("Added: rehab.", "Changed: rehab.");
      assertThat(scraper.get("/actuator/prometheus").body())
          .contains("gateway_deliveries_open{partner=\"rehab\"}");
      assertThat(scraper.get("/actuator/health/partners/rehab").status()).isEqualTo(200);
    }
  }

  @Test
  void aRemovedPartnersWorkIsHeldAndGoesOnWhenItIsBack() throws Exception {
    takeUp(rehabAt(GatewayClient.freePort()));
    Ref ref = Ref.to("rehab");
    gateway.client.refer(ref);
    takeUp("");
    Waiting.until(
        ConfigReloadTest::held,
        text -> text.contains("gateway.partners.rehab is no longer configured"));
    assertThat(gateway.client.send(ref.answer("REHAB", "accepted")).get("MSA-1"))
        .isNotEqualTo("AA");
    Waiting.until(
        () -> scraper.get("/actuator/prometheus").body(),
        text -> !text.contains("partner=\"rehab\""));
    assertThat(gateway.bean(CamelContext.class).getRoutes())
        .map(Route::getId)
        .noneMatch(id -> id.contains("rehab"));

    try (MllpPeer rehab = new MllpPeer(0)) {
      takeUp(rehabAt(rehab.port()));
      assertThat(rehab.awaitMessages(ref.number, 1)).hasSize(1);
    }
  }

  @Test
  void aFhirPartnerIsAddedAndGetsItsNewTokenAtItsNewAddress() {
    String partner =
        "centre: {name: Centre, locations: [{name: Hall}], fhir: {guide: bser-2.0.0-ballot,"
            + " send-to: 'http://127.0.0.1:%d/%s', send-token: %2$s}}";
    for (String name : List.of("first", "second")) {
      takeUp(partner.formatted(WEB.port(), name));
      Ref ref = Ref.to("centre");
      gateway.client.refer(ref);
      FhirPeer.Call call = WEB.awaitCalls(ref.number, 1).get(0);
      assertThat(call.uri().getPath()).startsWith("/" + name);
      assertThat(call.headers().get("Authorization")).containsExactly("Bearer " + name);
    }
  }

  @Test
  void anOldAndANewTokenOverlapAndOneInAFileIsReadAgain() throws IOException {
    Path file = Files.writeString(folder.resolve("token"), "new-secret-token-0123456789\n");
    String studio =
        "studio: {name: Studio, %s, fhir: {guide: bser-2.0.0-ballot, exchange: hosted}}";
    takeUp(
        studio.formatted("token: old-secret-token-0123456789, tokens: [{file: '" + file + "'}]"));
    assertThat(List.of("old", "new", "newer"))
        .map(name -> gateway.client.get(name, "/Task").status())
        .containsExactly(200, 200, 401);

    takeUp(studio.formatted("token: {file: '" + file + "'}"));
    Files.writeString(file, "newer-secret-token-0123456789\r\n");
    Waiting.until(() -> gateway.client.get("newer", "/Task").status(), status -> status == 200);
    assertThat(List.of("old", "new"))
        .map(name -> gateway.client.get(name, "/Task").status())
        .containsOnly(401);
    assertThat(admin.get("/console/partners/studio").body())
        .contains("(secret)", "fhir.exchange")
        .doesNotContain("secret-token");
  }

  @Test
  void aFaultyFileOrMappingLeavesTheLastGoodOneInForceAndRaisesAnAlert() throws IOException {
    takeUp("");
    gateway.edit(keys("rehab: {name: Rehab, token: [a-secret-token, b], inbox: true}"));
    assertThat(
            Waiting.until(
                ConfigReloadTest::alerts,
                text -> text.contains("The edited configuration has faults")))
        .containsPattern("gateway.yml:\\d+: gateway.partners.rehab.token: must be one value");
    gateway.client.refer(Ref.to("steady"));
    assertThat(admin.get("/console/partners/rehab").status()).isEqualTo(404);
    Waiting.until(
        () -> scraper.get("/actuator/prometheus").body(),
        text -> text.contains("gateway_not_in_force{kind=\"configuration\"} 1"));

    gateway.bean(AlertSender.class).send();
    gateway.bean(AlertSender.class).send();
    assertThat(WEB.receivedAt("/hook"))
        .filteredOn(call -> call.body().contains("rehab.token"))
        .singleElement()
        .satisfies(
            call -> {
              assertThat(call.uri().getQuery()).isEqualTo("key=hook-secret-token");
              assertThat(call.headers().get("Authorization"))
                  .containsExactly("Bearer bearer-secret-token");
              assertThat(JsonMapper.shared().readTree(call.body()).at("/alerts/0/url").asString())
                  .endsWith("/console");
              assertThat(call.body()).doesNotContain("secret-token");
            });

    takeUp("");
    Path table =
        Files.writeString(folder.resolve("mappings/priority.csv"), "code,value\nX,soonish\n");
    assertThat(
            Waiting.until(
                ConfigReloadTest::alerts, text -> text.contains("The edited mappings have faults")))
        .contains("priority.csv:2");
    Files.delete(table);
    Waiting.until(ConfigReloadTest::alerts, text -> !text.contains("edited"));
  }

  @Test
  void aKeyThatNeedsARestartIsNamedAndAPartnerThatNeedsItWaits() {
    takeUp("");
    String mail = "mail: {host: 127.0.0.1, from: gateway@mail.example}\n";
    gateway.edit(mail + keys("rehab: {name: Rehab, inbox: true}"));
    assertThat(Waiting.until(ConfigReloadTest::alerts, text -> text.contains("only at a restart")))
        .contains("gateway.mail.host");
    assertThat(admin.get("/console/partners/rehab").status()).isEqualTo(200);

    gateway.edit(mail + keys("rehab: {name: Rehab, inbox: true, inbox-email: desk@mail.example}"));
    assertThat(Waiting.until(ConfigReloadTest::alerts, text -> text.contains("has faults")))
        .contains("inbox-email", "will change only at a restart");
  }
}
