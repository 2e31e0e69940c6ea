package io.referralgateway.app.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.camel.ConsumerTemplate;
import org.apache.camel.ProducerTemplate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the gateway's own broker keeps over a restart, and what it need not. */
@Tag("server")
class EmbeddedBrokerTest {
  private static final String PARTNERS =
      """
      partners:
        clinic: {name: Clinic, refers-to: [rehab], hl7v2.facility: CLINIC}
        rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: 'mllp://127.0.0.1:%d'}}
      """;

  @TempDir Path folder;

  @Test
  void aDeliveryThatNothingWakesGoesAtTheStartAndTheBrokerKeepsNoFiles() throws IOException {
    try (MllpPeer rehab = new MllpPeer(0);
        SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(PARTNERS.formatted(rehab.port()));
      gateway.database().run("INSERT INTO pause VALUES ('rehab', 0)");
      Ref ref = Ref.to("rehab");
      gateway.client.refer(ref);
      gateway.close();
      gateway.database().run("DELETE FROM pause");
      gateway.start(PARTNERS.formatted(rehab.port()));

      assertThat(rehab.awaitMessages(ref.number, 1)).hasSize(1);
      assertThat(folder.resolve("data/broker")).doesNotExist();
    }
  }

  @Test
  void whatASitesOwnRouteHasQueuedOutlastsARestart() throws IOException {
    Path routes = Files.createDirectory(folder.resolve("routes"));
    Files.writeString(
        routes.resolve("buffer.yaml"),
        "- from: {uri: 'direct:buffer', steps: [to: 'jms:queue:site.buffer']}");
    String keys = PARTNERS.formatted(1) + "routes-dir: '" + routes + "'";
    try (SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(keys);
      gateway.bean(ProducerTemplate.class).sendBody("direct:buffer", "a referral");

      gateway.start(keys);

      assertThat(
              gateway
                  .bean(ConsumerTemplate.class)
                  .receiveBody("jms:queue:site.buffer", Waiting.PATIENCE.toMillis()))
          .isEqualTo("a referral");
    }
  }
}
