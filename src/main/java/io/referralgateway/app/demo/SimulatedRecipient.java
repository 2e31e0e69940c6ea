package io.referralgateway.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.UUID;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** A community organisation with a FHIR server. It accepts each referral, and then completes it. */
final class SimulatedRecipient implements AutoCloseable {
  private final Consumer<String> say;
  private final URI gateway;
  private final String token;
  private final HttpServer server;
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  SimulatedRecipient(Consumer<String> say, URI gateway, String token) throws IOException {
    this.say = say;
    this.gateway = gateway;
    this.token = token;
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::take);
    server.start();
  }

  int port() {
    return server.getAddress().getPort();
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void take(HttpExchange exchange) throws IOException {
    Bundle bundle =
        Fhir.parse(Bundle.class, new String(exchange.getRequestBody().readAllBytes(), UTF_8));
    exchange.sendResponseHeaders(204, -1);
    exchange.close();
    IncomingBundle incoming = new IncomingBundle(bundle);
    ServiceRequest request = incoming.all(ServiceRequest.class).get(0);
    synchronized (say) {
      say.accept("");
      say.accept("The recipient gets a validated BSeR message:");
      say.accept(
          "    "
              + bundle.getEntry().stream()
                  .map(entry -> entry.getResource().fhirType())
                  .distinct()
                  .collect(joining(", ")));
      say.accept(
          "    %s for %s"
              .formatted(
                  Fhir.words(request.getCode()),
                  incoming.all(Patient.class).get(0).getNameFirstRep().getNameAsSingleString()));
      say.accept("It sends its Task back as accepted, and later as completed.");
    }
    if (TaskStateReader.read(incoming.task()) == State.REQUESTED) {
      report(incoming, bundle, Task.TaskStatus.ACCEPTED, "The first class is on Monday at 10.");
      report(incoming, bundle, Task.TaskStatus.COMPLETED, "Attended 11 of 12 classes.");
    }
  }

  private void report(IncomingBundle incoming, Bundle bundle, Task.TaskStatus status, String note)
      throws IOException {
    incoming.task().setStatus(status).setBusinessStatus(null).addNote().setText(note);
    incoming.header().orElseThrow().setId(UUID.randomUUID().toString());
    HttpRequest post =
        HttpRequest.newBuilder(URI.create(gateway + "/$process-message"))
            .header("Authorization", "Bearer " + token)
            .header("Content-Type", "application/fhir+json")
            .POST(HttpRequest.BodyPublishers.ofString(Fhir.json(bundle)))
            .build();
    try {
      HttpResponse<String> answer = client.send(post, HttpResponse.BodyHandlers.ofString());
      if (answer.statusCode() != 200) {
        say.accept("The gateway refused the recipient's update: " + answer.body());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
