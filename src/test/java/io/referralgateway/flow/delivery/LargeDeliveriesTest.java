package io.referralgateway.flow.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.LargeMessageSemaphore;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("server")
class LargeDeliveriesTest {
  private static final MllpPeer PEER = new MllpPeer(GatewayClient.freePort());
  @TempDir static Path folder;
  private static SeparateGateway gateway;

  @BeforeAll
  static void start() {
    gateway = new SeparateGateway(folder);
    gateway.start(
        """
        limits.stalled-frame: 6s
        delivery.timeout: 10m
        partners:
          clinic: {name: Clinic, refers-to: [rehab, silent], hl7v2.facility: CLINIC}
          rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: 'mllp://127.0.0.1:%1$d'}}
          silent: {name: Silent, hl7v2: {facility: SILENT, send-to: 'mllp://127.0.0.1:%1$d'}}
        """
            .formatted(PEER.port()));
  }

  @AfterAll
  static void stop() throws IOException {
    PEER.close();
    gateway.close();
  }

  private static Ref large(String recipient) {
    return Ref.to(recipient)
        .plus(
            "OBX|1|ED|X^Scan||^AP^PDF^Base64^"
                + Base64.getEncoder().encodeToString(new byte[1_000_000]));
  }

  @Test
  void aLargeOneWaitsForItsTurnWhileASmallOneToTheSamePartnerGoes() {
    LargeMessageSemaphore turns = gateway.bean(LargeMessageSemaphore.class);
    Ref large = large("rehab");
    Ref small = Ref.to("rehab");
    gateway.database().run("INSERT INTO pause VALUES ('rehab', 0)");
    gateway.client.refer(large);
    LargeMessageSemaphore.Turn turn = Waiting.present(turns::enterNow);
    String delivery =
        "delivery WHERE referral_id = (SELECT id FROM referral WHERE placer_id = '"
            + large.number
            + "') AND ";
    try {
      gateway.database().run("DELETE FROM pause");
      Waiting.until(
          () -> gateway.database().count(delivery + "due_at > changed_at"), putOff -> putOff == 1);
      gateway.client.refer(small);
      PEER.awaitMessages(small.number, 1);
      assertThat(gateway.database().count(delivery + "written = 0")).isOne();
    } finally {
      turn.close();
    }
    Waiting.until(
        () -> gateway.database().count(delivery + "state = 'DELIVERED' AND tries = 1"),
        done -> done == 1);
    assertThat(PEER.received(large.number)).hasSize(1);
  }

  @Test
  void aLargeAnswerWaitsOnDiskForItsTurn() {
    Ref ref = Ref.to("rehab");
    File uploads = folder.resolve("data/uploads").toFile();
    String delivered =
        "delivery WHERE state = 'DELIVERED' AND referral_id = (SELECT id FROM referral WHERE"
            + " placer_id = '"
            + ref.number
            + "')";
    PEER.script(
        ref, MllpPeer.answers(message -> message.ack("AA") + "NTE|1||" + "x".repeat(2_000_000)));

    try (LargeMessageSemaphore.Turn unused =
        Waiting.present(gateway.bean(LargeMessageSemaphore.class)::enterNow)) {
      gateway.client.refer(ref);
      Waiting.until(uploads::list, files -> files.length == 1);
      assertThat(gateway.database().count(delivered)).isZero();
    }

    Waiting.until(() -> gateway.database().count(delivered), count -> count == 1);
    assertThat(uploads).isEmptyDirectory();
  }

  @Test
  void aPartnerThatDoesNotAnswerLosesTheTurn() {
    Ref unanswered = large("silent");
    PEER.script(unanswered, (message, socket) -> {});
    gateway.client.refer(unanswered);
    PEER.awaitMessages(unanswered.number, 1);

    Ref next = large("rehab");
    gateway.client.refer(next);

    PEER.awaitMessages(next.number, 1);
    assertThat(
            gateway
                .database()
                .count("delivery WHERE partner = 'silent' AND state = 'UNKNOWN' AND tries = 1"))
        .isOne();
  }
}
