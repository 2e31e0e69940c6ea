package io.referralgateway.support.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/** Calls a gateway's two listeners as partners do. */
public record GatewayClient(int mllpPort, int httpPort) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .proxy(HttpClient.Builder.NO_PROXY)
          .version(HttpClient.Version.HTTP_1_1)
          .build();

  private static final AtomicInteger NEXT_PORT =
      new AtomicInteger(
          12_000
              + 5000 * Integer.getInteger("fork", 0)
              + (int) (ProcessHandle.current().pid() % 8) * 500);

  /** An answer of the FHIR API. */
  public record Reply(int status, String body, java.net.http.HttpHeaders headers) {
    public <T extends Resource> T as(Class<T> type) {
      return Fhir.parse(type, body);
    }

    public String diagnostics() {
      return as(OperationOutcome.class).getIssueFirstRep().getDiagnostics();
    }
  }

  public static GatewayClient onFreePorts() {
    return new GatewayClient(freePort(), freePort());
  }

  /**
   * A port for a server that binds it only later. It lies below the range from which the system
   * gives ports to others meanwhile, and each of Maven's test processes has a range of its own.
   */
  public static int freePort() {
    while (true) {
      int port = NEXT_PORT.getAndIncrement();
      try (ServerSocket probe = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return probe.getLocalPort();
      } catch (BindException inUse) {
        // The next one may be free.
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  public MllpSocket connect() throws IOException {
    return MllpSocket.connect("127.0.0.1", mllpPort, Waiting.PATIENCE);
  }

  public Hl7 send(Ref ref) {
    return send(ref.bytes());
  }

  public Hl7 send(byte[] message) {
    try (MllpSocket socket = connect()) {
      return new Hl7(Texts.decode(socket.exchange(message)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends a message that has to be taken. */
  public Hl7 refer(Ref ref) {
    Hl7 answer = send(ref);
    assertThat(answer.get("MSA-1")).as(answer.get("MSA-3")).isEqualTo("AA");
    return answer;
  }

  public String base() {
    return "http://127.0.0.1:" + httpPort + "/fhir";
  }

  public Reply get(String partner, String path) {
    return call("GET", partner, path, null);
  }

  public Reply message(String partner, Bundle bundle) {
    return call("POST", partner, "/$process-message", Fhir.json(bundle));
  }

  /** Sends an update that has to be taken. */
  public void report(String partner, Bundle update) {
    Reply reply = message(partner, update);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
  }

  /** Updates the version that the Task was read at. */
  public Reply put(String partner, Task task) {
    String path = "/Task/" + task.getIdPart();
    String version = task.getMeta().getVersionId();
    return version == null
        ? call("PUT", partner, path, Fhir.json(task))
        : call("PUT", partner, path, Fhir.json(task), "If-Match", "W/\"" + version + "\"");
  }

  /** Calls a path under the FHIR base, or a whole URL. */
  public Reply call(String method, String partner, String path, String body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(path.startsWith("http") ? path : base() + path))
            .method(
                method,
                body == null
                    ? HttpRequest.BodyPublishers.noBody()
                    : HttpRequest.BodyPublishers.ofString(body))
            .header("Content-Type", "application/fhir+json");
    if (partner != null) {
      request.header("Authorization", "Bearer " + partner + "-secret-token-0123456789");
    }
    for (int i = 0; i < headers.length; i += 2) {
      request.setHeader(headers[i], headers[i + 1]);
    }
    try {
      HttpResponse<String> response =
          HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
      return new Reply(response.statusCode(), response.body(), response.headers());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Waits until a partner can read the Task of a referral, in a state that fits. */
  public Task awaitTask(String partner, String number, Predicate<Task> fits) {
    return Waiting.present(
        () ->
            Resources.all(get(partner, "/Task?identifier=" + number).as(Bundle.class), Task.class)
                .stream()
                .filter(fits)
                .findFirst());
  }

  public Task awaitTask(String partner, String number) {
    return awaitTask(partner, number, task -> true);
  }

  /**
   * The bundle that a recipient got, as its own new message with another status and business code.
   */
  public static Bundle update(Bundle received, Task.TaskStatus status, String businessCode) {
    Bundle bundle = received.copy();
    Resources.one(bundle, MessageHeader.class).setId(UUID.randomUUID().toString());
    Resources.one(bundle, Task.class)
        .setStatus(status)
        .setBusinessStatus(
            businessCode == null
                ? null
                : Fhir.concept(
                    "http://hl7.org/fhir/us/bser/CodeSystem/TaskBusinessStatusCS", businessCode));
    return bundle;
  }

  /** Has a partner's server polled now. */
  public void poll(String partner) {
    assertThat(call("POST", partner, "/$notify", "").status()).isEqualTo(200);
  }
}
