package io.referralgateway.channel.direct;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.email.MailServer;
import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.peer.OrdinaryMail;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("server")
class NextMailServerTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"421 busy\r\n", "554 no service\r\n", ""})
  void aServerThatDoesNotGreetIsPassed(String greeting) throws Exception {
    Setup setup =
        Setup.load(
            Files.writeString(
                folder.resolve("gateway.yml"),
                "gateway: {delivery.timeout: 2s, partners.a: {name: A, hl7v2.facility: A}}"));
    byte[] mail =
        "From: a@a.example\r\nTo: b@b.example\r\nMessage-ID: <1@a.example>\r\n\r\nHello\r\n"
            .getBytes(UTF_8);
    int port = GatewayClient.freePort();
    try (ServerSocket first = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        OrdinaryMail second = new OrdinaryMail(port)) {
      CompletableFuture<Socket> called =
          CompletableFuture.supplyAsync(
              () ->
                  Unchecked.get(
                      () -> {
                        Socket socket = first.accept();
                        socket.getOutputStream().write(greeting.getBytes(UTF_8));
                        return socket;
                      }));
      new DirectMailSender(setup, null, null)
          .sendToFirst(
              List.of(
                  MailServer.plain("127.0.0.1", first.getLocalPort()),
                  MailServer.plain("127.0.0.1", port)),
              mail,
              MailHeaders.of(mail),
              null);
      called.get().close();
      assertThat(second.await("b@b.example", 1)).contains("Hello");
    }
  }
}
