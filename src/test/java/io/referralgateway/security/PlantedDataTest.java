package io.referralgateway.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Plants a patient's data and secrets wherever they can go in, provokes errors, and looks for them
 * where they must not be.
 */
class PlantedDataTest extends GatewayWithAccounts {
  private static final String NAME = Ref.SURNAME;
  private static final String SECRET = "planted-secret-token";

  private static void raw(int port, String text) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.getOutputStream().write(text.getBytes(UTF_8));
      socket.shutdownOutput();
      socket.getInputStream().readAllBytes();
    }
  }

  @Test
  void neitherTheLogNorTheMetricsNorTheAuditTrailHasAny() throws IOException {
    Ref ref = fromDesk("pantry");
    String id = arrived(ref);
    Ref rejected = Ref.any();
    RECIPIENT.script(rejected, FhirPeer.fails(500), FhirPeer.fails(422));
    GATEWAY.refer(rejected);
    String held = awaitDeliveries(rejected, Delivery.Status.HELD).get(0).id();

    for (String field : List.of("MSH-4", "MSH-9", "MSH-12", "PID-7")) {
      GATEWAY.send(Ref.any().with(field, NAME));
    }
    raw(GATEWAY.mllpPort(), NAME + "\u000b" + NAME);
    raw(GATEWAY.httpPort(), "GET /" + NAME + "{|} HTTP/1.1\r\nHost: x\r\n\r\n");
    raw(
        GATEWAY.httpPort(),
        "GET /login?" + NAME + "=%zz HTTP/1.0\r\nCookie: a=\"" + SECRET + "\r\n\r\n");
    raw(GATEWAY.httpPort(), NAME + " /login HTTP/1.0\r\n\r\n");
    GATEWAY.call("POST", "hospital", "/$process-message", "{\"resourceType\": \"" + NAME + "\"}");
    GATEWAY.get("studio", "/Task?" + NAME + "=" + NAME);
    GATEWAY.get("studio", "/" + NAME + "/" + NAME);
    new WebVisitor(GATEWAY).bearing(SECRET).get("/fhir/Task");
    new WebVisitor(GATEWAY).bearing(SECRET).get("/api/" + NAME);
    new WebVisitor(GATEWAY).signIn(SECRET, SECRET);
    new WebVisitor(GATEWAY).get("/login/oauth2/code/oidc?code=" + SECRET + "&state=" + NAME);
    new WebVisitor(GATEWAY).get("/oauth2/authorization/" + NAME);
    DIRECT.toListener(
        ("From: " + NAME + "@x.example\r\nSubject: " + NAME + "\r\n\r\n" + NAME).getBytes(UTF_8));

    for (String path :
        List.of(
            "/console/referrals?q=%s&from=%1$s",
            "/console/referrals/%s",
            "/console/%s",
            "/console/held?offset=%s",
            "/console/messages/x/files/%s",
            "/console/;%s")) {
      admin().get(path.formatted(NAME));
    }
    admin().post("/console/workbench", "message", "MSH|" + NAME, "to", "centre");
    admin().post("/console/held", "action", "dismiss", "id", NAME, "id", held, "reason", NAME);
    script(Role.ADMINISTRATOR)
        .json("/api/held/retry", "{\"ids\": {\"" + NAME + "\": " + SECRET + "}}");
    script(Role.ADMINISTRATOR).get("/actuator/health/" + NAME);
    staff("pantry").upload("/inbox/" + id + "/complete", "report", NAME, "text", NAME);
    staff("pantry")
        .postAsIs(
            "/inbox/" + id + "/complete",
            "multipart/form-data; boundary=" + NAME,
            "--" + NAME + "\r\n" + NAME);

    Runnable mend = DATABASE.fail("INSERT", "audit", "NEW.referral_id = '" + id + "'");
    try {
      WebVisitor.Seen unrecorded = operator().get("/console/referrals/" + id);
      assertThat(unrecorded.status()).isEqualTo(503);
      assertThat(unrecorded.body()).contains("cannot use its database").doesNotContain(NAME);
      assertThat(staff("pantry").post("/inbox/" + id + "/decline", "text", NAME).status())
          .isGreaterThanOrEqualTo(400);
    } finally {
      mend.run();
    }
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);

    String metrics = script(Role.OPERATOR).get("/actuator/prometheus").body();
    assertThat(metrics)
        .contains(
            "gateway_messages_total{outcome=\"taken\",partner=\"desk\"}",
            "gateway_delivery_tries_total{outcome=\"failed\",partner=\"centre\"}",
            "gateway_deliveries_open{partner=\"pantry\"}");
    assertThat(log()).contains("is refused and kept", "A request failed", "disk full");
    assertThat(
            List.of(
                log(),
                metrics,
                script(Role.OPERATOR).get("/actuator/health").body(),
                operator().get("/console/audit").text("tbody")))
        .allSatisfy(
            text ->
                assertThat(text)
                    .doesNotContainIgnoringCase(
                        NAME, "secret-token", "MRN-", "19680229", "1968-02-29", "Example Street"));
  }
}
