package io.referralgateway.app.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.operations.AlertSender;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.apache.camel.ProducerTemplate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

@Tag("server")
class RouteReloadTest {
  private static final FhirPeer CHAT = new FhirPeer(0);

  @TempDir Path folder;

  @AfterAll
  static void stop() {
    CHAT.close();
  }

  private static String route(String steps) {
    return "- from: {uri: 'direct:out', steps: [%s]}".formatted(steps);
  }

  @Test
  void aNewOrEditedRouteIsTakenUpAndAFaultyOneLeavesTheLastGoodOne() throws IOException {
    Path routes = Files.createDirectory(folder.resolve("routes"));
    Path own = routes.resolve("own.yaml");
    String keys =
        "alerts: {webhook: 'http://127.0.0.1:%d/chat', webhook-text-only: true}%nroutes-dir: '%s'%npartners:%n  clinic: {name: Clinic, token: clinic-secret-token-0123456789, refers-to: [rehab], hl7v2.facility: CLINIC}%n  rehab: {name: Rehab, hl7v2.facility: REHAB, "
            .formatted(CHAT.port(), routes);
    try (SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(keys + "inbox: true}");
      WebVisitor admin = gateway.administrator();
      Files.writeString(
          own,
          route("throwException: {exceptionType: java.io.IOException, message: '{{site.words}}'}"));
      gateway.edit(keys + "deliver-via: out}");
      Files.writeString(
          gateway.config(), "site.words: the door is shut\n", StandardOpenOption.APPEND);
      Waiting.until(
          () ->
              gateway
                      .bean(Setup.class)
                      .directory()
                      .byId("rehab")
                      .orElseThrow()
                      .settings()
                      .deliverVia()
                  != null,
          taken -> taken);
      gateway.client.refer(Ref.to("rehab"));
      Waiting.until(
          () -> admin.get("/console/held").text("main"),
          text -> text.contains("the site's route failed: the door is shut"));

      Files.writeString(own, route("setBody: {jq: .a}"));
      assertThat(
              Waiting.until(
                  () -> admin.get("/console").text("main"), text -> text.contains("has faults")))
          .contains("own.yaml", "jq");
      gateway.bean(AlertSender.class).send();
      assertThat(
              JsonMapper.shared().readTree(CHAT.receivedAt("/chat").get(0).body()).propertyNames())
          .as("Google Chat refuses any other key")
          .containsExactly("text");
      assertThat(
              gateway
                  .bean(ProducerTemplate.class)
                  .send("direct:out", exchange -> {})
                  .getException())
          .hasMessage("the door is shut");

      Path list =
          Files.writeString(
              routes.resolve("list.yaml"),
              "- from: {uri: 'direct:gateway-http-list', steps: [unmarshal: {csv: {useMaps: true}},"
                  + " marshal: {json: {}}]}");
      Files.writeString(own, route("to: 'file:" + folder.resolve("out") + "'"));
      Waiting.until(() -> folder.resolve("out"), Files::exists);
      WebVisitor clinic = new WebVisitor(gateway.client).bearing("clinic-secret-token-0123456789");
      assertThat(clinic.postAsIs("/routes/list", "text/csv", "number\r\n\"1,2\"\r\n").body())
          .isEqualTo("[{\"number\":\"1,2\"}]");
      assertThat(clinic.postAsIs("/routes/list", "text/csv", "number\r\n\"open").status())
          .isEqualTo(500);
      Files.delete(list);
      Waiting.until(() -> clinic.json("/routes/list", "").status(), status -> status == 404);
    }
  }
}
