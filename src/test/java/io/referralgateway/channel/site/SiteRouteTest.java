package io.referralgateway.channel.site;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.json.JsonMapper;

/** The shared gateway runs the routes in examples/routes. */
class SiteRouteTest extends RunningGateway {
  private static final Path DROP = FOLDER.resolve("drop");

  private static void drop(String name, String text) throws IOException {
    Files.move(
        Files.writeString(Files.createDirectories(DROP).resolve("." + name), text),
        DROP.resolve(name));
  }

  @Test
  void aRouteFeedsTheGatewayAndLearnsOfARefusal() throws IOException {
    Ref ref = Ref.to("to-pa");
    drop("good.json", Fhir.json(FhirBundles.referral(ref, "bser-2.0.0-ballot")));
    drop("bad.json", "{\"resourceType\": \"Bundle\"");
    Waiting.until(() -> DROP.resolve("done/good.json"), Files::exists);
    awaitDeliveries(ref, Status.DELIVERED);
    Waiting.until(() -> DROP.resolve("done/bad.json"), Files::exists);
    assertThat(DROP.resolve("refused/bad.json")).content().contains("OperationOutcome");
    assertThat(DROP.resolve("refused/good.json")).doesNotExist();
  }

  @Test
  void aRouteDeliversWithRetriesAndCanAskForAHold() {
    Ref ref = Ref.to("routed").with("MSH-4", "SITE");
    RECIPIENT.script(ref, FhirPeer.fails(503), FhirPeer.fails(400));
    GATEWAY.refer(ref);
    String id = awaitDeliveries(ref, Status.HELD).get(0).id();
    assertThat(held().out()).contains("answered 400");
    assertThat(held("retry", id).status()).isZero();
    awaitDeliveries(ref, Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number))
        .hasSize(3)
        .allSatisfy(
            call -> {
              assertThat(call.uri()).hasToString("/intake");
              assertThat(call.headers().get("Idempotency-key")).containsExactly(id);
            });
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "- from: {uri: 'kafka:in', steps: [to: 'direct:gateway-in']};the component \"kafka\" is not"
            + " in the gateway",
        "- from: {uri: 'direct:out', steps: [frobnicate: {}]};frobnicate",
        "- route: {id: commit, from: {uri: 'direct:out', steps: [to: 'log:x']}};its id is that of"
            + " another",
        "- from: {uri: 'direct:out', steps: [setBody: {jq: .a}]};own.yaml: No language could be"
            + " found for: jq",
        "- from: {uri: 'direct:out', steps: [marshal: {avro: {}}]};own.yaml: Data format 'avro",
        "- from: {uri: 'direct:out', steps: [to: 'file:x?colour=red']};colour",
        "- from: {uri: 'direct:out', steps: [to: 'file:{{site.absent}}']};site.absent",
        "- from: {uri: 'direct:out', steps: [setBody: {simple: '${bdy}'}]};bdy",
        "- from: {uri: 'direct:other', steps: [to: 'log:x']};no route in gateway.routes-dir starts"
            + " from direct:out"
      })
  void checkNamesAFaultyRoute(String route, String fault, @TempDir Path folder) throws IOException {
    Files.writeString(folder.resolve("own.yaml"), route);
    Path config =
        Files.writeString(
            Files.createDirectory(folder.resolve("etc")).resolve("gateway.yml"),
            "gateway: {routes-dir: '%s', partners: {a: {name: A, deliver-via: out, hl7v2: {facility: A}}}}"
                .formatted(folder));
    CommandRun check = CommandRun.of("check", "--config", config);
    assertThat(check.status()).isEqualTo(2);
    assertThat(check.err()).contains(fault);
  }

  @Test
  void checkPassesTheRoutesThatRun() {
    CommandRun check = CommandRun.of("check", "--config", CONFIG);
    assertThat(check.status()).as(check.err()).isZero();
  }

  @Test
  void aRouteListensBehindThePartnersOwnAuthentication() {
    Ref ref = Ref.to("centre").with("MSH-4", "SITE");
    String envelope = JsonMapper.shared().writeValueAsString(Map.of("message", ref.text()));
    WebVisitor caller = new WebVisitor(GATEWAY);
    assertThat(caller.json("/routes/envelope", envelope).status()).isEqualTo(401);
    assertThat(
            caller
                .bearing("studio-secret-token-0123456789")
                .json("/routes/envelope", envelope)
                .status())
        .as("MSH-4 is another partner's")
        .isEqualTo(422);
    WebVisitor.Seen taken =
        caller.bearing("site-secret-token-0123456789").json("/routes/envelope", envelope);
    assertThat(taken.body()).contains("\"taken\":true", "MSA|AA");
    assertThat(taken.header("Content-Type")).startsWith("application/json");
    awaitDeliveries(ref, Status.DELIVERED);
    assertThat(caller.json("/routes/envelope", "{\"patient\": " + Ref.SURNAME).status())
        .isEqualTo(422);
    assertThat(caller.json("/routes/post-to-intake", envelope).status()).isEqualTo(404);
  }
}
