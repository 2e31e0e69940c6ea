package io.referralgateway.app.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.store.operations.ConfigFaultStore;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.DirectNetwork;
import java.io.IOException;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Replaces the keys of a gateway that keeps running. */
@Tag("server")
class RenewalTest {
  @TempDir Path folder;

  private void write(CertifiedKey certificate, CertifiedKey key) {
    Pki.pem(folder.resolve("own.pem"), certificate.certificate());
    Pki.pem(folder.resolve("own.key"), key.key());
  }

  private static X509Certificate shownAt(int port) throws IOException {
    try (SSLSocket socket =
        (SSLSocket) Pki.tls(null).getSocketFactory().createSocket("127.0.0.1", port)) {
      return (X509Certificate) socket.getSession().getPeerCertificates()[0];
    }
  }

  @Test
  void bothListenersAndTheDirectEndpointTakeUpRenewedKeys() throws IOException {
    CertifiedKey first = Pki.issue("127.0.0.1");
    write(first, first);
    try (DirectNetwork direct = new DirectNetwork(folder);
        SeparateGateway gateway = new SeparateGateway(folder)) {
      String keys =
          """
          http.ssl-bundle: own
          mllp.ssl-bundle: own
          direct.endpoint: {address: %s, listen: %d, keys: [{file: '%s/gateway.p12', password: key-secret-token}], anchors: ['%3$s/anchor.pem']}
          partners:
            studio: {name: Studio, token: studio-secret-token-0123456789, hl7v2.facility: STUDIO}
          """
              .formatted(DirectNetwork.ENDPOINT, direct.listenerPort, folder);
      gateway.start(
          keys,
          "spring.ssl.bundle.pem.own: {keystore: {certificate: '%s/own.pem', private-key: '%1$s/own.key'}, truststore.certificate: '%1$s/anchor.pem'}\n"
              .formatted(folder));
      List<Integer> ports = List.of(gateway.client.httpPort(), gateway.client.mllpPort());

      CertifiedKey second = Pki.issue("127.0.0.1");
      write(second, first);
      Waiting.until(
          () -> gateway.bean(ConfigFaultStore.class).all().toString(),
          text -> text.contains("the private key is not that of the certificate"));
      assertThat(ports)
          .allSatisfy(port -> assertThat(shownAt(port)).isEqualTo(first.certificate()));

      CertifiedKey mailKey = Pki.issue("direct.gateway.example");
      Pki.pkcs12(folder.resolve("gateway.p12"), mailKey, "key-secret-token");
      write(second, second);
      ports.forEach(port -> Waiting.until(() -> shownAt(port), second.certificate()::equals));
      Waiting.until(
          () -> gateway.bean(EndpointKeys.class).identities().get(0).certificate(),
          mailKey.certificate()::equals);

      gateway.edit(
          keys
              + "  holder: {name: Holder, client-certificate: CN=holder.example, fhir: {guide:"
              + " bser-2.0.0-ballot, exchange: hosted}}\n");
      CertifiedKey holder = Pki.issue("holder.example");
      Waiting.until(
          () ->
              new WebVisitor(
                      "https://127.0.0.1:" + ports.get(0),
                      HttpClient.newBuilder().sslContext(Pki.tls(holder)))
                  .get("/fhir/Task")
                  .status(),
          status -> status == 200);
    }
  }
}
