package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.PeerPrograms;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.AttachedFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar against IPF's client and service for XDR, over mutual TLS. */
@Tag("jar")
class XdrPeerIT {
  private static final String CONFIG =
      """
      spring.ssl.bundle.jks.own: {keystore: {location: 'file:gateway.p12', password: changeit}, truststore: {location: 'file:anchor.p12', password: changeit}}
      gateway:
        mllp.listen: %d
        http: {listen: %d, ssl-bundle: own}
        direct.xdr.address: referrals@xdr.gateway.example
        partners:
          clinic: {name: Example Clinic, refers-to: [edge], hl7v2: {facility: CLINIC, send-to: 'mllp://127.0.0.1:%d'}}
          edge:
            name: Example Edge & Sons
            refers-to: [clinic]
            default-recipient: clinic
            client-certificate: '%s'
            ssl-bundle: own
            direct: {address: desk@edge.example, send-to: 'https://127.0.0.1:%d/xdr', %s}
      """;

  @TempDir Path folder;

  private final GatewayClient client = GatewayClient.onFreePorts();
  private final int port = GatewayClient.freePort();
  private final CertifiedKey edge = Pki.issue("127.0.0.1");
  private int sent;

  private Path config(MllpPeer clinic, String more) throws IOException {
    return Files.writeString(
        folder.resolve("gateway.yml"),
        CONFIG.formatted(
            client.mllpPort(),
            client.httpPort(),
            clinic.port(),
            edge.certificate().getSubjectX500Principal().getName(),
            port,
            more));
  }

  private List<String> ipf() throws Exception {
    Pki.pkcs12(folder.resolve("gateway.p12"), Pki.issue("127.0.0.1"), "changeit");
    Pki.pkcs12(folder.resolve("edge.p12"), edge, "changeit");
    KeyStore anchors = KeyStore.getInstance("PKCS12");
    anchors.load(null, null);
    anchors.setCertificateEntry("anchor", Pki.ROOT.identity().certificate());
    try (OutputStream out = Files.newOutputStream(folder.resolve("anchor.p12"))) {
      anchors.store(out, "changeit".toCharArray());
    }
    return Stream.concat(
            Stream.of(
                    "keyStore=edge.p12",
                    "keyStorePassword=changeit",
                    "trustStore=anchor.p12",
                    "trustStorePassword=changeit")
                .map(each -> "-Djavax.net.ssl." + each),
            PeerPrograms.program("ipf", "XdrPeer").stream())
        .toList();
  }

  private String send(Jar ipf, AttachedFile... files) throws IOException {
    for (AttachedFile file : files) {
      Files.write(folder.resolve(file.name()), file.bytes());
    }
    String name = ++sent + ".send";
    Files.move(
        Files.write(folder.resolve("list"), Stream.of(files).map(AttachedFile::name).toList()),
        folder.resolve(name));
    return StringUtils.substringBetween(
        Waiting.until(ipf::output, text -> text.contains("answer to " + name)), name + ": ", "\n");
  }

  private Hl7 got(Jar ipf, int request, String level) throws IOException {
    Waiting.until(
        ipf::output, text -> text.contains("request " + request + " is valid with " + level));
    return new Hl7(Files.readString(folder.resolve("got-" + request + "-1")));
  }

  @Test
  void aLoopClosesInBothDirections() throws Exception {
    Order360x order = Order360x.any();
    byte[] scan = new byte[70_000];
    new Random(1).nextBytes(scan);
    String encoded = Base64.getEncoder().encodeToString(scan);
    List<String> program = ipf();
    try (MllpPeer clinic = new MllpPeer(0);
        Jar gateway = new Jar(folder, "serve", "--config", config(clinic, ""));
        Jar ipf =
            new Jar(folder, program, port, "https://127.0.0.1:" + client.httpPort() + "/xdr")) {
      gateway.ready();
      ipf.ready();
      assertThat(
              send(
                  ipf,
                  Order360x.file("a.hl7", order.omg()),
                  Order360x.file("a.xml", order.referralNote()),
                  AttachedFile.of("a.pdf", null, scan)))
          .isEqualTo("SUCCESS []");
      assertThat(clinic.awaitMessages(order.ref().number, 1).get(0).text()).contains(encoded);
      assertThat(
              client
                  .send(new Order360x(order.ref(), "CLINIC").osu("SC", "CM", "").getBytes(UTF_8))
                  .get("MSA-1"))
          .isEqualTo("AA");
      assertThat(got(ipf, 1, "minimal").get("ORC-5")).isEqualTo("CM");

      config(
          clinic,
          "metadata: full, facility-type: '2.16.840.1.113883.6.96|33022008|Outpatient clinic'");
      Waiting.until(gateway::output, text -> text.contains("The edited configuration is in force"));
      Ref ref = Ref.to("edge").plus("OBX|1|ED|X^Scan||^AP^PDF^Base64^" + encoded + "||||||F");
      client.refer(ref);
      Hl7 request = got(ipf, 2, "full");
      assertThat(folder.resolve("got-2-3")).hasBinaryContent(scan);
      String osu =
          "MSH|^~\\&|||||20260303||OSU^O51|1|P|2.5.1\r"
              + request.segments("PID").get(0)
              + "\rORC|SC|%s|||CM\r";
      assertThat(send(ipf, Order360x.file("b.hl7", osu.formatted("unknown"))))
          .startsWith("FAILURE")
          .contains("no referral to edge");
      assertThat(send(ipf, Order360x.file("b.hl7", osu.formatted(request.get("ORC-2")))))
          .isEqualTo("SUCCESS []");
      clinic.awaitStatus(ref.number, "completed");
      assertThat(gateway.output()).doesNotContain("ERROR", Ref.SURNAME);
    }
  }
}
