package io.referralgateway.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsExchange;
import com.sun.net.httpserver.HttpsParameters;
import com.sun.net.httpserver.HttpsServer;
import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The packaged jar with TLS and client certificates on both listeners, and towards its partners.
 */
@Tag("jar")
class TlsIT {
  private static final GatewayClient PORTS = GatewayClient.onFreePorts();
  private static final CertifiedKey CLINIC = Pki.issue("clinic.example");
  private static final CertifiedKey STUDIO = Pki.issue("studio.example");
  private static final Map<String, String> RECEIVED = new ConcurrentHashMap<>();

  @TempDir static Path folder;
  private static Jar gateway;
  private static HttpsServer fhirServer;
  private static SSLServerSocket rehab;
  private static SSLServerSocket misnamed;

  @BeforeAll
  static void start() throws IOException {
    fhirServer = fhirServer();
    rehab = mllpServer("127.0.0.1");
    misnamed = mllpServer("other.example");
    CertifiedKey client = Pki.issue("gateway.example");
    Pki.pem(folder.resolve("client.pem"), client.certificate());
    Pki.pem(folder.resolve("client.key"), client.key());
    Pki.pem(folder.resolve("anchor.pem"), Pki.ROOT.identity().certificate());
    CertifiedKey own = Pki.issue("127.0.0.1");
    Pki.pem(folder.resolve("own.pem"), own.certificate());
    Pki.pem(folder.resolve("own.key"), own.key());
    Files.writeString(
        folder.resolve("gateway.yml"),
        """
        spring.ssl.bundle.pem:
          own: {keystore: {certificate: own.pem, private-key: own.key}, truststore.certificate: anchor.pem}
          client: {keystore: {certificate: client.pem, private-key: client.key}, truststore.certificate: anchor.pem}
        gateway:
          http: {listen: %d, ssl-bundle: own}
          mllp: {listen: %d, ssl-bundle: own}
          partners:
            clinic: {name: Clinic, time-zone: UTC, refers-to: [centre, studio, rehab, misnamed], hl7v2: {facility: CLINIC, client-certificate: CN=clinic.example}}
            studio: {name: Studio, client-certificate: CN=studio.example, token: studio-secret-token-0123456789, fhir: {guide: pa-1.0.1, exchange: hosted}}
            centre: {name: Centre, ssl-bundle: client, fhir: {guide: pa-1.0.1, exchange: transaction, poll: 0, send-to: "https://127.0.0.1:%d/fhir"}}
            rehab: {name: Rehab, ssl-bundle: client, hl7v2: {facility: REHAB, send-to: "mllps://127.0.0.1:%d"}}
            misnamed: {name: Misnamed, ssl-bundle: client, hl7v2: {facility: MISNAMED, send-to: "mllps://127.0.0.1:%d"}}
        """
            .formatted(
                PORTS.httpPort(),
                PORTS.mllpPort(),
                fhirServer.getAddress().getPort(),
                rehab.getLocalPort(),
                misnamed.getLocalPort()));
    gateway = new Jar(folder, "serve", "--config", "gateway.yml").ready();
  }

  @AfterAll
  static void stop() throws IOException {
    String log = gateway.output();
    gateway.close();
    fhirServer.stop(0);
    rehab.close();
    misnamed.close();
    assertThat(log)
        .doesNotContainIgnoringCase(
            Ref.SURNAME, HexFormat.of().formatHex(Ref.SURNAME.getBytes(UTF_8)), "secret-token");
  }

  @Test
  void overMllpAFacilityNeedsItsOwnCertificate() throws IOException {
    Ref ref = Ref.to("studio");
    assertThat(send(ref, CLINIC).get("MSA-1")).isEqualTo("AA");
    assertThat(send(ref, STUDIO).text()).contains("MSA|AR", "CN=studio.example");
    assertThat(send(ref, null).text()).contains("MSA|AR", "no client certificate");
    assertThatThrownBy(() -> send(ref, Pki.stranger("clinic.example")))
        .isInstanceOf(IOException.class);
    assertThatThrownBy(() -> PORTS.send(ref)).isInstanceOf(UncheckedIOException.class);
    Waiting.until(gateway::output, log -> log.contains("it did not speak TLS"));
  }

  @Test
  void overHttpsAPartnersTokenIsNotEnoughWithoutItsCertificate() {
    assertThat(visitor(STUDIO).get("/fhir/Task").status()).isEqualTo(200);
    assertThat(visitor(CLINIC).get("/fhir/Task").status()).isEqualTo(401);
    assertThat(visitor(null).bearing("studio-secret-token-0123456789").get("/fhir/Task").status())
        .isEqualTo(403);
    WebVisitor.Seen login = visitor(null).get("/login");
    assertThat(login.text("main")).contains("There is no account yet");
    assertThat(login.header("Set-Cookie")).contains("Secure");
    assertThat(login.header("Strict-Transport-Security")).contains("max-age");
    assertThat(visitor(STUDIO).get("/console").status()).isEqualTo(302);
  }

  @ParameterizedTest
  @ValueSource(strings = {"centre", "rehab"})
  void theGatewayShowsItsCertificateToARecipient(String recipient) throws IOException {
    Ref ref = Ref.to(recipient);
    send(ref, CLINIC);
    assertThat(Waiting.present(() -> Optional.ofNullable(RECEIVED.get(ref.number))))
        .isEqualTo("CN=gateway.example");
    Waiting.until(gateway::output, log -> log.contains("reached " + recipient));
  }

  @Test
  void aServerWithAnothersCertificateGetsNothing() throws IOException {
    Ref ref = Ref.to("misnamed");
    send(ref, CLINIC);
    Waiting.until(gateway::output, log -> log.contains("to misnamed failed on try 1"));
    assertThat(RECEIVED).doesNotContainKey(ref.number);
  }

  @Test
  void theSendCommandSpeaksTlsWithABundle() throws IOException {
    Ref ref = Ref.any();
    Path config =
        Files.writeString(
            folder.resolve("sender.yml"),
            Files.readString(folder.resolve("gateway.yml"))
                .replaceAll("(\\w+\\.(pem|key))([,}])", folder + "/$1$3"));
    CommandRun run =
        CommandRun.of(
            "send",
            Files.write(folder.resolve("ref.hl7"), ref.bytes()),
            "--to",
            "mllps://127.0.0.1:" + rehab.getLocalPort(),
            "--config",
            config,
            "--ssl-bundle",
            "client");
    assertThat(run.out()).as(run.err()).contains("MSA|AA");
    assertThat(RECEIVED).containsEntry(ref.number, "CN=gateway.example");
  }

  private static Hl7 send(Ref ref, CertifiedKey identity) throws IOException {
    try (MllpSocket socket =
        new MllpSocket(
            Pki.tls(identity).getSocketFactory().createSocket("127.0.0.1", PORTS.mllpPort()))) {
      return new Hl7(new String(socket.exchange(ref.bytes()), UTF_8));
    }
  }

  private static WebVisitor visitor(CertifiedKey identity) {
    return new WebVisitor(
        "https://127.0.0.1:" + PORTS.httpPort(),
        HttpClient.newBuilder().sslContext(Pki.tls(identity)));
  }

  private static HttpsServer fhirServer() throws IOException {
    HttpsServer server =
        HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.setHttpsConfigurator(
        new HttpsConfigurator(Pki.tls(Pki.issue("127.0.0.1"))) {
          @Override
          public void configure(HttpsParameters parameters) {
            SSLParameters demanding = getSSLContext().getDefaultSSLParameters();
            demanding.setNeedClientAuth(true);
            parameters.setSSLParameters(demanding);
          }
        });
    server.createContext(
        "/",
        exchange -> {
          Task task =
              Resources.one(
                  Fhir.parse(
                      Bundle.class, new String(exchange.getRequestBody().readAllBytes(), UTF_8)),
                  Task.class);
          RECEIVED.put(
              task.getIdentifierFirstRep().getValue(),
              ((HttpsExchange) exchange).getSSLSession().getPeerPrincipal().getName());
          exchange.getResponseHeaders().add("Content-Type", "application/fhir+json");
          exchange.sendResponseHeaders(200, 0);
          exchange
              .getResponseBody()
              .write(
                  Fhir.json(new Bundle().setType(Bundle.BundleType.TRANSACTIONRESPONSE))
                      .getBytes(UTF_8));
          exchange.close();
        });
    server.start();
    return server;
  }

  private static SSLServerSocket mllpServer(String name) throws IOException {
    SSLServerSocket server =
        (SSLServerSocket)
            Pki.tls(Pki.issue(name))
                .getServerSocketFactory()
                .createServerSocket(0, 5, InetAddress.getLoopbackAddress());
    server.setNeedClientAuth(true);
    new Thread(
            () -> {
              while (!server.isClosed()) {
                try (Socket socket = server.accept();
                    MllpSocket frames = new MllpSocket(socket)) {
                  Hl7 message =
                      new Hl7(new String(frames.read().orElseThrow(IOException::new), UTF_8));
                  RECEIVED.put(
                      message.number(),
                      ((SSLSocket) socket).getSession().getPeerPrincipal().getName());
                  frames.write(message.ack("AA").getBytes(UTF_8));
                } catch (IOException refusedOrClosed) {
                  // The tests go by what was received.
                }
              }
            })
        .start();
    return server;
  }
}
