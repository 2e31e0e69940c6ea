package io.referralgateway.manual;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Manual;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Makes each mistake that docs/errors.md lists, and expects the words that the page quotes. */
@Tag("server")
class CommonErrorsTest {
  @TempDir Path folder;

  @Test
  void eachErrorIsQuotedAsTheGatewayWordsIt() throws IOException {
    try (DirectNetwork direct = new DirectNetwork(folder);
        SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(
          """
          direct.endpoint: {address: %s, listen: %d, keys: [{file: '%s', password: key-secret-token}], anchors: ['%s'], dns: '127.0.0.1:%d'}
          partners:
            clinic: {name: Clinic, refers-to: [rehab], hl7v2.facility: CLINIC}
            rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: 'mllp://127.0.0.1:%d'}}
            pantry: {name: Pantry, inbox: true}
            practice: {name: Practice, refers-to: [rehab], direct.address: %s}
          """
              .formatted(
                  DirectNetwork.ENDPOINT,
                  direct.listenerPort,
                  folder.resolve("gateway.p12"),
                  folder.resolve("anchor.pem"),
                  direct.dns.address().getPort(),
                  GatewayClient.freePort(),
                  direct.secure.address()));
      GatewayClient client = gateway.client;
      Ref known = Ref.to("rehab");
      client.refer(known);
      client.refer(Ref.to("NOBODY"));
      String held =
          Waiting.until(
              () -> CommandRun.of("held", "--config", folder.resolve("gateway.yml")).out(),
              list -> list.contains("retrying"));
      MailPeer stranger = direct.secure.signingWith(Pki.stranger(direct.secure.address()));

      List<String> errors =
          List.of(
              check("partners.clinic: {name: Clinic, refer-to: rehab}"),
              check(
                  "mllp.listen: '0.0.0.0:2575', partners.clinic: {name: Clinic, hl7v2.facility:"
                      + " CLINIC}"),
              client.send(Ref.to("rehab").with("MSH-4", "LAKESIDE")).text(),
              held,
              client.send(Ref.to("pantry")).text(),
              client.send(Ref.to("rehab").as("I14")).text(),
              client.send(known.as("I13").with("PID-7", "19010101")).text(),
              held,
              client.get("nobody", "/Task").diagnostics(),
              direct.toListener(stranger.seal(stranger.mail("A referral"))));

      assertThat(Manual.blocks(Manual.text(Path.of("docs/errors.md")), "text"))
          .zipSatisfy(
              errors,
              (quoted, error) -> assertThat(error).containsPattern(Manual.regex(quoted.strip())));
    }
  }

  private String check(String keys) throws IOException {
    Path file = Files.writeString(folder.resolve("faulty.yml"), "gateway: {" + keys + "}");
    return CommandRun.of("check", "--config", file).err();
  }
}
