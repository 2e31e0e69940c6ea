package io.referralgateway.channel.fhir.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.crypto.RSASSAVerifier;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.SignedJWT;
import io.referralgateway.config.Setup;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

class PartnerCredentialsTest extends RunningGateway {
  @TempDir Path folder;

  private static void issueTokens(String path) {
    AtomicInteger issued = new AtomicInteger();
    RECIPIENT.at(
        path,
        (call, exchange) ->
            FhirPeer.answers(
                    200,
                    "application/json",
                    "{\"access_token\":\"issued-secret-token-%d\",\"token_type\":\"bearer\",\"expires_in\":300}"
                        .formatted(issued.incrementAndGet()))
                .to(call, exchange));
  }

  private static List<String> tokens(Ref ref) {
    return RECIPIENT.received(ref.number).stream()
        .map(
            call ->
                call.headers()
                    .get("Authorization")
                    .get(0)
                    .replace("Bearer issued-secret-token-", ""))
        .toList();
  }

  @Test
  void aTokenIsFetchedKeptAndRenewedOnceWhenRefused() {
    RECIPIENT.at(
        "/token/oauth",
        FhirPeer.answers(400, "application/json", "{\"error\":\"invalid_client\"}"));
    Ref first = Ref.to("oauth");
    GATEWAY.refer(first);
    assertThat(Waiting.present(() -> Optional.ofNullable(deliveries(first).get(0).reason())))
        .contains("fhir.oauth.token-url gave no token (invalid_client)");
    issueTokens("/token/oauth");
    awaitDeliveries(first, Delivery.Status.DELIVERED);
    FhirPeer.Call request = RECIPIENT.receivedAt("/token/oauth").get(0);
    assertThat(request.body()).contains("grant_type=client_credentials", "scope=referrals");
    assertThat(request.headers().get("Authorization"))
        .containsExactly(
            "Basic "
                + Base64.getEncoder()
                    .encodeToString("gateway:client-secret-token".getBytes(UTF_8)));

    Ref revoked = Ref.to("oauth");
    RECIPIENT.script(revoked, FhirPeer.fails(401));
    delivered(revoked);
    Ref refused = Ref.to("oauth");
    RECIPIENT.script(refused, FhirPeer.fails(401), FhirPeer.fails(401));
    GATEWAY.refer(refused);
    awaitDeliveries(refused, Delivery.Status.HELD);
    assertThat(Stream.of(first, revoked, refused).flatMap(ref -> tokens(ref).stream()))
        .containsExactly("1", "1", "2", "2", "3");
  }

  @Test
  void aTokenIsAskedForAgainWhenItsConnectionIsClosed() {
    AtomicInteger calls = new AtomicInteger();
    RECIPIENT.at(
        "/token/closing",
        (call, exchange) -> {
          if (calls.incrementAndGet() > 1) {
            FhirPeer.answers(
                    200,
                    "application/json",
                    "{\"access_token\":\"second\",\"token_type\":\"bearer\"}")
                .to(call, exchange);
          }
        });
    Setup setup =
        Unchecked.get(
            () ->
                Setup.load(
                    Files.writeString(
                        folder.resolve("closing.yml"),
                        """
                        gateway:
                          partners:
                            closing:
                              name: Example Closing
                              fhir:
                                guide: bser-2.0.0-ballot
                                send-to: http://127.0.0.1:%1$d/closing
                                oauth: {token-url: "http://127.0.0.1:%1$d/token/closing", client-id: gateway, client-secret: client-secret-token}
                        """
                            .formatted(RECIPIENT.port()))));
    assertThat(
            new PartnerCredentials(setup)
                .authorization(setup.directory().byId("closing").orElseThrow()))
        .contains("Bearer second");
  }

  @Test
  void smartBackendServicesGetASignedAssertion() throws Exception {
    RSAKey rsa = new RSAKeyGenerator(2048).generate();
    SignedJWT jwt =
        assertion(
            "-----BEGIN PRIVATE KEY-----\n"
                + Base64.getMimeEncoder().encodeToString(rsa.toPrivateKey().getEncoded())
                + "\n-----END PRIVATE KEY-----\n");
    assertThat(jwt.verify(new RSASSAVerifier(rsa))).isTrue();
    assertThat(
            List.of(
                jwt.getHeader().getAlgorithm().getName(),
                jwt.getHeader().getKeyID(),
                jwt.getHeader().getType().getType(),
                jwt.getJWTClaimsSet().getIssuer(),
                jwt.getJWTClaimsSet().getSubject()))
        .containsExactly("RS384", "key-1", "JWT", "gateway", "gateway");
    assertThat(jwt.getJWTClaimsSet().getAudience())
        .containsExactly("http://127.0.0.1:" + RECIPIENT.port() + "/token/smart");
    assertThat(jwt.getJWTClaimsSet().getJWTID()).isNotEmpty();

    ECKey ec = new ECKeyGenerator(Curve.P_384).generate();
    SignedJWT second = assertion(ec.toJSONString());
    assertThat(second.getHeader().getAlgorithm()).isEqualTo(JWSAlgorithm.ES384);
    assertThat(second.verify(new ECDSAVerifier(ec))).isTrue();
    assertThatThrownBy(() -> assertion(ec.toPublicJWK().toJSONString()))
        .hasMessageContaining("oauth.private-key: it must be a private key");
    assertThatThrownBy(() -> assertion("no key"))
        .hasMessageContaining("oauth.private-key: the file is neither");
  }

  private SignedJWT assertion(String key) throws Exception {
    issueTokens("/token/smart");
    Setup setup =
        Setup.load(
            Files.writeString(
                folder.resolve("smart.yml"),
                """
                gateway.partners.smart:
                  name: Example SMART
                  fhir:
                    guide: pa-1.0.1
                    send-to: http://127.0.0.1:1
                    oauth: {token-url: "http://127.0.0.1:%d/token/smart", client-id: gateway, private-key: '%s', key-id: key-1, scope: system/*.write}
                """
                    .formatted(RECIPIENT.port(), Files.writeString(folder.resolve("key"), key))));
    assertThat(new PartnerCredentials(setup).authorization(setup.directory().all().get(0)))
        .contains("Bearer issued-secret-token-1");
    List<FhirPeer.Call> calls = RECIPIENT.receivedAt("/token/smart");
    Map<String, String> form =
        Splitter.on('&').withKeyValueSeparator('=').split(calls.get(calls.size() - 1).body());
    assertThat(URLDecoder.decode(form.get("client_assertion_type"), UTF_8))
        .isEqualTo("urn:ietf:params:oauth:client-assertion-type:jwt-bearer");
    return SignedJWT.parse(form.get("client_assertion"));
  }

  private Map<String, String> formSentUnder(String oauth) throws IOException {
    issueTokens("/token/other");
    Setup setup =
        Setup.load(
            Files.writeString(
                folder.resolve("other.yml"),
                "gateway.partners.other: {name: Other, fhir: {guide: pa-1.0.1, send-to: 'http://127.0.0.1:1', oauth: {token-url: 'http://127.0.0.1:%d/token/other?p=policy', %s}}}"
                    .formatted(RECIPIENT.port(), oauth)));
    assertThat(new PartnerCredentials(setup).authorization(setup.directory().all().get(0)))
        .contains("Bearer issued-secret-token-1");
    FhirPeer.Call call = Iterables.getLast(RECIPIENT.receivedAt("/token/other"));
    assertThat(call.uri().getQuery()).isEqualTo("p=policy");
    return Maps.transformValues(
        Splitter.on('&').withKeyValueSeparator('=').split(call.body()),
        value -> URLDecoder.decode(value, UTF_8));
  }

  @Test
  void anAudienceIsSentToATokenUrlWithAQuery() throws IOException {
    assertThat(
            formSentUnder("client-id: gateway, client-secret: s, audience: 'https://fhir.example'"))
        .containsEntry("audience", "https://fhir.example");
    assertThat(
            CommandRun.of("partner", "test", "other", "--config", folder.resolve("other.yml"))
                .out())
        .contains("/token/other")
        .doesNotContain("policy");
  }

  @Test
  void aGoogleServiceAccountSignsInByJwtBearer() throws Exception {
    RSAKey rsa = new RSAKeyGenerator(2048).generate();
    Path account =
        Files.writeString(
            folder.resolve("account.json"),
            JsonMapper.shared()
                .writeValueAsString(
                    Map.of(
                        "type",
                        "service_account",
                        "private_key_id",
                        "key-7",
                        "private_key",
                        Files.readString(Pki.pem(folder.resolve("key.pem"), rsa.toPrivateKey())))));
    Map<String, String> form =
        formSentUnder(
            "grant: jwt-bearer, subject: desk@county.example, client-id: gateway@project.example,"
                + " scope: healthcare, private-key: '"
                + account
                + "'");
    assertThat(form)
        .containsOnlyKeys("grant_type", "assertion")
        .containsEntry("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer");
    SignedJWT jwt = SignedJWT.parse(form.get("assertion"));
    assertThat(jwt.verify(new RSASSAVerifier(rsa))).isTrue();
    assertThat(
            List.of(
                jwt.getHeader().getAlgorithm().getName(),
                jwt.getHeader().getKeyID(),
                jwt.getJWTClaimsSet().getIssuer(),
                jwt.getJWTClaimsSet().getSubject(),
                jwt.getJWTClaimsSet().getStringClaim("scope")))
        .containsExactly(
            "RS256", "key-7", "gateway@project.example", "desk@county.example", "healthcare");
    assertThat(jwt.getJWTClaimsSet().getAudience())
        .singleElement()
        .asString()
        .contains("/token/other");
  }
}
