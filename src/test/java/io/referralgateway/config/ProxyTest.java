package io.referralgateway.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.referralgateway.format.direct.smime.CertificateDiscovery;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.DirectDns;
import io.referralgateway.format.direct.smime.TrustAnchors;
import io.referralgateway.operations.AlertSender;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.ProxyPeer;
import io.referralgateway.support.peer.SftpPeer;
import io.referralgateway.support.peer.TokenIssuer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each kind of call that the gateway makes, through a real proxy that wants a password. */
@Tag("server")
class ProxyTest {
  private static final FhirPeer WEB = new FhirPeer(0);
  private static final MllpPeer MLLP = new MllpPeer(0);
  private static final Queue<String> SECURELY_GOT = new ConcurrentLinkedQueue<>();
  @TempDir static Path folder;
  private static ProxyPeer proxy;
  private static HttpsServer secure;
  private static SftpPeer sftp;
  private static DirectNetwork direct;
  private static SeparateGateway gateway;
  private static TokenIssuer issuer;

  @BeforeAll
  static void start() throws IOException {
    proxy = new ProxyPeer();
    sftp = new SftpPeer(folder.resolve("server"));
    direct = new DirectNetwork(folder);
    issuer = new TokenIssuer(WEB);
    secure = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    secure.setHttpsConfigurator(new HttpsConfigurator(Pki.tls(Pki.issue("127.0.0.1"))));
    secure.createContext(
        "/",
        exchange -> {
          exchange.getRequestBody().readAllBytes();
          SECURELY_GOT.add(
              exchange.getRequestURI().getPath()
                  + " "
                  + exchange.getRequestHeaders().get("Authorization")
                  + exchange.getRequestHeaders().get("Proxy-Authorization"));
          byte[] body =
              (exchange.getRequestURI().getPath().equals("/token")
                      ? "{\"access_token\": \"given\", \"token_type\": \"Bearer\", \"expires_in\":"
                          + " 600}"
                      : "{\"resourceType\": \"CapabilityStatement\"}")
                  .getBytes(UTF_8);
          exchange.getResponseHeaders().add("Content-Type", "application/json");
          exchange.sendResponseHeaders(200, body.length);
          exchange.getResponseBody().write(body);
          exchange.close();
        });
    secure.start();
    gateway = new SeparateGateway(folder);
    gateway.start(
        proxy.section("except: [localhost], tunnel: [mllp, sftp, mail]")
            + direct.asHisp()
            + """
            alerts.webhook: http://127.0.0.1:%1$d/hook
            access.jwt: {issuer: '%2$s', jwks-url: '%2$s/keys'}
            access.oidc: {issuer: '%2$s', client-id: gateway, client-secret: oidc-secret-token, operators: helpdesk}
            partners:
              clinic: {name: Clinic, refers-to: [plain, secure, near, rehab, files, mailed], hl7v2.facility: CLINIC}
              plain: {name: Plain, jwt-subject: plain, locations: &hall [{name: Hall}], fhir: {guide: bser-2.0.0-ballot, send-to: 'http://127.0.0.1:%1$d/plain'}}
              near: {name: Near, locations: *hall, fhir: {guide: bser-2.0.0-ballot, send-to: 'http://localhost:%1$d/near'}}
              secure:
                name: Secure
                ssl-bundle: trust
                locations: *hall
                fhir: {guide: bser-2.0.0-ballot, send-to: 'https://127.0.0.1:%3$d/fhir', oauth: {token-url: 'https://127.0.0.1:%3$d/token', client-id: gateway, client-secret: s}}
              rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: 'mllp://127.0.0.1:%4$d'}}
              files: {name: Files, hl7v2: {facility: FILES, send-to: '%5$s'}, %6$s}
              mailed: {name: Mailed, direct: {address: intake@rehab.example, confirm: none}}
            """
                .formatted(
                    WEB.port(),
                    issuer.url,
                    secure.getAddress().getPort(),
                    MLLP.port(),
                    sftp.address("/"),
                    sftp.section()),
        "spring.ssl.bundle.pem.trust.truststore.certificate: '"
            + folder.resolve("anchor.pem")
            + "'\n");
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    proxy.close();
    secure.stop(0);
    sftp.close();
    direct.close();
    WEB.close();
    MLLP.close();
  }

  /** The proxy holds for the whole process, which the test shares with the gateway. */
  private static WebVisitor visitor() {
    return new WebVisitor(
        "http://127.0.0.1:" + gateway.client.httpPort(),
        HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY));
  }

  private static Ref referred(String recipient) {
    Ref ref = Ref.to(recipient);
    gateway.client.refer(ref);
    return ref;
  }

  private static void assertProxied(String... requests) {
    for (String request : requests) {
      assertThat(proxy.requests()).as(request).anyMatch(line -> line.startsWith(request));
    }
  }

  @Test
  void fhirAndItsTokenGoThroughItUnlessTheHostIsAnException() {
    WEB.awaitCalls(referred("plain").number, 1);
    WEB.awaitCalls(referred("near").number, 1);
    referred("secure");
    Waiting.until(
        () -> List.copyOf(SECURELY_GOT),
        got -> got.contains("/fhir/$process-message [Bearer given]null"));

    assertProxied(
        "POST http://127.0.0.1:" + WEB.port() + "/plain/$process-message",
        "CONNECT 127.0.0.1:" + secure.getAddress().getPort());
    assertThat(proxy.requests()).noneMatch(line -> line.contains("/near"));
  }

  @Test
  void mllpSftpAndMailGoThroughTunnels() {
    MLLP.awaitMessages(referred("rehab").number, 1);
    referred("files");
    Waiting.until(
        () ->
            folder.resolve("server").toFile().list((in, name) -> name.matches("[^.].*hl7")).length,
        count -> count == 1);
    direct.rehab.await(referred("mailed"), 1);

    assertProxied("CONNECT 127.0.0.1:" + MLLP.port(), "CONNECT 127.0.0.1:" + sftp.port());
    Pattern.compile("(?:imaps|smtps): (\\d+)")
        .matcher(direct.ports())
        .results()
        .forEach(port -> assertProxied("CONNECT 127.0.0.1:" + port.group(1)));
  }

  @Test
  void theKeysOfJwtsASignInAndAnAlertGoThroughIt() {
    assertThat(
            visitor()
                .bearing(
                    TokenIssuer.sign(
                        TokenIssuer.claims(issuer.url, gateway.client.base(), "plain"),
                        TokenIssuer.KEY))
                .get("/fhir/Task")
                .status())
        .isEqualTo(200);

    WebVisitor person = visitor();
    Map<String, String> asked =
        Splitter.on('&')
            .withKeyValueSeparator(Splitter.on('=').limit(2))
            .split(
                URI.create(person.get("/oauth2/authorization/oidc").header("Location")).getQuery());
    issuer.willIssue(
        TokenIssuer.sign(
            TokenIssuer.claims(issuer.url, "gateway", "dana")
                .claim("nonce", asked.get("nonce"))
                .claim("groups", List.of("helpdesk")),
            TokenIssuer.KEY));
    assertThat(
            person
                .get(
                    "/login/oauth2/code/oidc?"
                        + WebVisitor.form("code", "x", "state", asked.get("state")))
                .header("Location"))
        .isEqualTo("/console");

    referred("nobody");
    gateway.bean(AlertSender.class).send();
    assertProxied(
        "GET " + issuer.url + "/keys",
        "GET " + issuer.url + "/.well-known",
        "POST " + issuer.url + "/token",
        "POST http://127.0.0.1:" + WEB.port() + "/hook");
  }

  @Test
  void aLinkedCertificateAndARevocationListAreFetchedThroughIt() throws Exception {
    String list = Pki.link();
    String link = Pki.link();
    CertifiedKey published = Pki.issue("desk@far.example", Pki.listAt(list));
    Pki.publish(list, Pki.revocationList(Pki.ROOT));
    Pki.publish(link, published.certificate().getEncoded());
    direct.dns.addCertificate("desk.far.example", 4, link.getBytes(UTF_8));

    assertThat(
            new CertificateDiscovery(
                    new DirectDns(direct.dns.address(), Waiting.PATIENCE), false, Waiting.PATIENCE)
                .certificateFor(
                    "desk@far.example",
                    new TrustAnchors(Pki.ROOT.identity().chain(), List.of(), List.of(), true)))
        .isEqualTo(published.certificate());
    assertProxied("GET " + link, "GET " + list);
  }

  @Test
  void theTestOfAPartnerGoesTheSameWayAndNamesAProxyThatRefuses() throws IOException {
    assertThat(List.of("secure", "rehab", "files", "mailed"))
        .map(id -> CommandRun.of("partner", "test", id, "--config", gateway.config()))
        .allSatisfy(run -> assertThat(run.out()).contains("made through the proxy", "has passed"));
    Path down =
        Files.writeString(
            folder.resolve("down.yml"),
            Files.readString(gateway.config())
                .replace(":" + proxy.port + "'", ":" + GatewayClient.freePort() + "'"));
    assertThat(CommandRun.of("partner", "test", "rehab", "--config", down).out())
        .contains("FAILED connection", "through the proxy http://127.0.0.1:");
  }
}
