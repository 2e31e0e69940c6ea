package io.referralgateway.flow.intake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.LargeMessageSemaphore;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.annotation.Autowired;

class LimitsTest extends RunningGateway {
  private static Socket open() throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), GATEWAY.mllpPort());
    socket.setSoTimeout((int) Waiting.PATIENCE.toMillis());
    return socket;
  }

  static Stream<Arguments> tooMuch() {
    return Stream.of(
        Arguments.of(Ref.any().text() + "NTE|1||x\r".repeat(2001), "entries"),
        Arguments.of(Ref.any().with("PID-3", "1~".repeat(700_000)).text(), "parts"),
        Arguments.of("<REF_I12>" + "<a>".repeat(50_000), "nesting"),
        Arguments.of(Ref.any().text().repeat(1001), "batch-length"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("tooMuch")
  void aMessagePastALimitIsRefusedByTheLimitsName(String message, String limit) {
    Hl7 answer = GATEWAY.send(message.getBytes(UTF_8));
    assertThat(answer.get("MSA-1")).isEqualTo("AR");
    assertThat(answer.text()).contains("gateway.limits." + limit);
  }

  @Test
  void deepFhirIsRefusedBeforeItIsParsed() {
    GatewayClient.Reply reply =
        GATEWAY.call("POST", "from-ballot", "/$process-message", "{\"a\":".repeat(50_000));
    assertThat(reply.status()).isEqualTo(413);
    assertThat(reply.body()).contains("gateway.limits.nesting");
  }

  @Test
  void aStalledFrameIsClosedAndAnIdleConnectionIsNot() throws IOException {
    try (MllpSocket idle = GATEWAY.connect();
        Socket stalled = open()) {
      idle.exchange(Ref.any().bytes());
      stalled.getOutputStream().write("\u000bMSH|".getBytes(UTF_8));
      assertThat(stalled.getInputStream().read()).isEqualTo(-1);
      assertThat(log()).contains("gateway.limits.stalled-frame");
      assertThat(new String(idle.exchange(Ref.any().bytes()), UTF_8)).contains("MSA|AA");
    }
  }

  @Test
  void largeMessagesWaitForTheirTurnAndSmallOnesDoNot(
      @Autowired LargeMessageSemaphore largeMessages) throws Exception {
    Ref large = Ref.any().with("MSH-4", "SITE").plus("ZPD|" + "x".repeat(1_500_000));
    String url = "http://127.0.0.1:" + GATEWAY.httpPort() + "/hl7v2";
    LargeMessageSemaphore.Turn turn = Waiting.present(largeMessages::enterNow);
    CompletableFuture<Hl7> waiting = CompletableFuture.supplyAsync(() -> GATEWAY.send(large));
    try {
      GATEWAY.refer(Ref.any());
      assertThat(GATEWAY.call("POST", "site", url, large.text()).status()).isEqualTo(503);
      assertThat(waiting).isNotDone();
    } finally {
      turn.close();
    }
    assertThat(waiting.get().get("MSA-1")).isEqualTo("AA");
    assertThat(GATEWAY.call("POST", "site", url, large.text()).status()).isEqualTo(200);
  }

  @Test
  void aLargeMessageThatIsStillArrivingHasNoTurnAndLeavesNoFile(
      @Autowired LargeMessageSemaphore largeMessages) throws Exception {
    File uploads = setup.settings().uploadsFolder().toFile();
    byte[] part = "x".repeat(1_500_000).getBytes(UTF_8);
    try (Socket mllp = open();
        Socket http = new Socket(InetAddress.getLoopbackAddress(), GATEWAY.httpPort());
        Socket smtp =
            new Socket(
                InetAddress.getLoopbackAddress(),
                setup.settings().direct().endpoint().listen().port())) {
      mllp.getOutputStream().write("\u000bMSH|".getBytes(UTF_8));
      http.getOutputStream()
          .write(
              "POST /hl7v2 HTTP/1.1\r\nHost: gateway\r\nAuthorization: Bearer site-secret-token-0123456789\r\nContent-Length: 3000000\r\n\r\n"
                  .getBytes(UTF_8));
      smtp.getOutputStream()
          .write(
              "HELO test\r\nMAIL FROM:<desk@secure.example>\r\nRCPT TO:<referrals@direct.gateway.example>\r\nDATA\r\n"
                  .getBytes(UTF_8));
      for (Socket slow : List.of(mllp, http, smtp)) {
        slow.getOutputStream().write(part);
      }
      Waiting.until(uploads::list, files -> files.length == 3);

      largeMessages.enterNow().orElseThrow().close();
    }
    Waiting.until(uploads::list, files -> files.length == 0);
  }

  @Test
  void aConnectionTooManyIsClosedUntilOthersEnd() throws IOException {
    List<Socket> sockets = new ArrayList<>();
    try {
      while (sockets.size() <= setup.settings().limits().connections()) {
        sockets.add(open());
      }
      Waiting.until(this::log, log -> log.contains("gateway.limits.connections"));
    } finally {
      for (Socket socket : sockets) {
        socket.close();
      }
    }
    Awaitility.await()
        .atMost(Waiting.PATIENCE)
        .ignoreExceptions()
        .untilAsserted(() -> GATEWAY.refer(Ref.any()));
  }
}
