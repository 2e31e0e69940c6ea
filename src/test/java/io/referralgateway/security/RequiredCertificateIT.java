package io.referralgateway.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.support.Pki;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar, with listeners that take no connection without a client certificate. */
@Tag("jar")
class RequiredCertificateIT {
  @Test
  void bothListenersDemandOneAndTheGatewayWarnsOfItsOwnExpiry(@TempDir Path folder)
      throws IOException {
    GatewayClient ports = GatewayClient.onFreePorts();
    CertifiedKey own = Pki.issue("127.0.0.1");
    Pki.pem(folder.resolve("own.pem"), own.certificate());
    Pki.pem(folder.resolve("own.key"), own.key());
    Pki.pem(folder.resolve("anchor.pem"), Pki.ROOT.identity().certificate());
    Path config =
        Files.writeString(
            folder.resolve("gateway.yml"),
            """
            spring.ssl.bundle.pem.own: {keystore: {certificate: '%1$s/own.pem', private-key: '%1$s/own.key'}, truststore.certificate: '%1$s/anchor.pem'}
            gateway:
              data-dir: '%1$s/data'
              alerts.certificates: 61d
              http: {listen: %2$d, ssl-bundle: own, require-client-certificate: true}
              mllp: {listen: %3$d, ssl-bundle: own, require-client-certificate: true}
              partners:
                clinic: {name: Clinic, time-zone: UTC, refers-to: [centre], hl7v2.facility: CLINIC}
                centre: {name: Centre, inbox: true}
            """
                .formatted(folder, ports.httpPort(), ports.mllpPort()));
    CertifiedKey anybody = Pki.issue("anybody.example");

    try (Jar gateway = new Jar(folder, "serve", "--config", config)) {
      gateway.ready();
      assertThat(refer(ports, anybody)).contains("MSA|AA");
      assertThatThrownBy(() -> refer(ports, null)).isInstanceOf(IOException.class);
      assertThatThrownBy(() -> visitor(ports, null).get("/actuator/health/liveness"))
          .hasCauseInstanceOf(IOException.class);

      CommandRun.of("account", "add", "reader", "--role", "operator", "--config", config);
      WebVisitor reader = visitor(ports, anybody);
      reader.signIn(
          "reader",
          CommandRun.of("account", "password", "reader", "--config", config).out().strip());
      assertThat(reader.get("/console").text(".alerts"))
          .contains("In spring.ssl.bundle own", "expires on");
    }
  }

  private static String refer(GatewayClient ports, CertifiedKey identity) throws IOException {
    try (MllpSocket socket =
        new MllpSocket(
            Pki.tls(identity).getSocketFactory().createSocket("127.0.0.1", ports.mllpPort()))) {
      return new String(socket.exchange(Ref.any().bytes()), UTF_8);
    }
  }

  private static WebVisitor visitor(GatewayClient ports, CertifiedKey identity) {
    return new WebVisitor(
        "https://127.0.0.1:" + ports.httpPort(),
        HttpClient.newBuilder().sslContext(Pki.tls(identity)));
  }
}
