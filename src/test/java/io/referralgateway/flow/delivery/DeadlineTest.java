package io.referralgateway.flow.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A server that sends a byte now and then is never silent for as long as the time-out. */
@Tag("server")
class DeadlineTest {
  private static ServerSocket dripping(String beginning) throws IOException {
    ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    ScheduledExecutorService drips =
        Executors.newScheduledThreadPool(2, new ThreadFactoryBuilder().setDaemon(true).build());
    var unused =
        drips.submit(
            () -> {
              try {
                while (true) {
                  OutputStream out = listener.accept().getOutputStream();
                  out.write(beginning.getBytes(UTF_8));
                  Runnable drip =
                      () ->
                          Unchecked.get(
                              () -> {
                                out.write(' ');
                                return true;
                              });
                  var unusedDrips =
                      drips.scheduleWithFixedDelay(drip, 0, 100, TimeUnit.MILLISECONDS);
                }
              } finally {
                drips.shutdown();
              }
            });
    return listener;
  }

  @Test
  void everyWayOutEndsATryThatDripsAndSoDoesAPoll(@TempDir Path folder) throws IOException {
    try (ServerSocket http =
            dripping(
                String.join(
                    "\r\n",
                    "HTTP/1.1 200 OK",
                    "Content-Type: application/json",
                    "Content-Length: 100000",
                    "",
                    ""));
        ServerSocket mllp = dripping("\u000bMSH|");
        ServerSocket smtp = dripping("220 ");
        SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(
          """
          delivery.timeout: 1s
          mail: {host: 127.0.0.1, port: %3$d, starttls: false, gather: 0, from: gateway@mail.example}
          partners:
            clinic: {name: Clinic, refers-to: [web, polled, token, hook, listener, mailed], hl7v2.facility: CLINIC}
            web: {name: Web, fhir: {guide: pa-1.0.1, send-to: '%1$s'}}
            polled: {name: Polled, fhir: {guide: pa-1.0.1, exchange: transaction, poll: 1s, send-to: '%1$s'}}
            token: {name: Token, fhir: {guide: pa-1.0.1, send-to: '%1$s', oauth: {token-url: '%1$s', client-id: gateway, client-secret: secret}}}
            hook: {name: Hook, token: hook-secret-token-0123456789, fhir: {guide: pa-1.0.1, exchange: hosted, notify-url: '%1$s'}}
            listener: {name: Listener, hl7v2: {facility: LISTENER, send-to: 'mllp://127.0.0.1:%2$d'}}
            mailed: {name: Mailed, inbox: true, inbox-email: staff@mail.example}
          """
              .formatted(
                  "http://127.0.0.1:" + http.getLocalPort(),
                  mllp.getLocalPort(),
                  smtp.getLocalPort()));
      List<String> recipients = List.of("web", "polled", "token", "hook", "listener", "mailed");

      recipients.forEach(recipient -> gateway.client.refer(Ref.to(recipient)));

      Waiting.until(
          () ->
              gateway
                  .database()
                  .numbers(
                      "SELECT failed_for, 0 FROM delivery_try WHERE result LIKE '%no whole"
                          + " answer%'")
                  .keySet(),
          failed -> failed.containsAll(recipients));
      Waiting.until(
          () -> gateway.database().count("poll_failure WHERE reason LIKE '%no whole answer%'"),
          count -> count == 1);
    }
  }
}
