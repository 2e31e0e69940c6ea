package io.referralgateway.support.peer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.referralgateway.format.fhir.write.ResponseWriter;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/** A FHIR partner's server. It takes each bundle, unless a script says otherwise. */
public final class FhirPeer implements AutoCloseable {
  /** One request, as it arrived. */
  public record Call(URI uri, Map<String, List<String>> headers, String body, Bundle bundle) {}

  /** What the peer does with one request. */
  public interface Reaction {
    void to(Call call, HttpExchange exchange) throws IOException, InterruptedException;
  }

  private final HttpServer server;
  private final Map<String, Reaction> paths = new ConcurrentHashMap<>();
  private final Map<String, Reaction> servers = new ConcurrentHashMap<>();
  private final Queue<Call> received = new ConcurrentLinkedQueue<>();
  private final Map<String, List<Call>> byNumber = new ConcurrentHashMap<>();
  private final Map<String, Queue<Reaction>> scripts = new ConcurrentHashMap<>();

  public FhirPeer(int port) {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.setExecutor(Executors.newCachedThreadPool());
    server.createContext("/", this::serve);
    server.start();
  }

  public static Reaction answers(int status, String type, String body) {
    return (call, exchange) -> {
      byte[] bytes = body.getBytes(UTF_8);
      exchange.getResponseHeaders().add("Content-Type", type);
      exchange.sendResponseHeaders(status, bytes.length == 0 ? -1 : bytes.length);
      exchange.getResponseBody().write(bytes);
    };
  }

  public static Reaction answers(int status, Resource body) {
    return answers(status, "application/fhir+json", Fhir.json(body));
  }

  public static Reaction fails(int status) {
    return answers(
        status,
        ResponseWriter.outcome(
            OperationOutcome.IssueType.PROCESSING, "Cannot take " + Ref.SURNAME));
  }

  public static Bundle response(MessageHeader.ResponseType code) {
    MessageHeader header = new MessageHeader();
    header.getResponse().setIdentifier("1").setCode(code);
    Bundle bundle = new Bundle().setType(Bundle.BundleType.MESSAGE);
    bundle.addEntry().setResource(header);
    return bundle;
  }

  public int port() {
    return server.getAddress().getPort();
  }

  /** The reactions to the next requests about a referral. */
  public void script(Ref ref, Reaction... reactions) {
    script(ref.number, reactions);
  }

  public void script(String number, Reaction... reactions) {
    scripts.put(number, new ConcurrentLinkedQueue<>(List.of(reactions)));
  }

  public List<Call> received(String number) {
    return List.copyOf(byNumber.getOrDefault(number, List.of()));
  }

  /** The requests whose path starts so. */
  public List<Call> receivedAt(String path) {
    return received.stream().filter(call -> call.uri().getPath().startsWith(path)).toList();
  }

  /** Sets what happens at a path, from now on. */
  public void at(String path, Reaction reaction) {
    paths.put(path, reaction);
  }

  /** Has one reaction take every request whose path starts with this name. */
  @CanIgnoreReturnValue
  public <T extends Reaction> T under(String name, T server) {
    servers.put(name, server);
    return server;
  }

  /** Lets a resource be read under a base. */
  public void keep(String base, Resource resource) {
    at(base + "/" + ResourceSet.keyOf(resource), answers(200, resource));
  }

  private static String numberIn(Call call) {
    return call.bundle() == null
        ? ""
        : Resources.all(call.bundle(), Task.class).stream()
            .map(task -> requireNonNullElse(task.getIdentifierFirstRep().getValue(), ""))
            .findFirst()
            .orElse("");
  }

  public List<Call> awaitCalls(String number, int count) {
    return Waiting.until(() -> received(number), calls -> calls.size() >= count);
  }

  /** Waits for the nth bundle about a referral, counted from 1, and gives a copy. */
  public Bundle awaitBundle(String number, int nth) {
    return Fhir.parse(Bundle.class, awaitCalls(number, nth).get(nth - 1).body());
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
      Call call =
          new Call(
              exchange.getRequestURI(),
              Map.copyOf(exchange.getRequestHeaders()),
              body,
              body.startsWith("{")
                      && body.contains("resourceType")
                      && Fhir.parse(body) instanceof Bundle bundle
                  ? bundle
                  : null);
      received.add(call);
      byNumber.computeIfAbsent(numberIn(call), number -> new CopyOnWriteArrayList<>()).add(call);
      Reaction whole = servers.get(StringUtils.substringBetween(call.uri().getPath() + "/", "/"));
      if (whole != null) {
        whole.to(call, exchange);
        return;
      }
      if (call.bundle() == null || paths.containsKey(call.uri().getPath())) {
        paths.getOrDefault(call.uri().getPath(), fails(404)).to(call, exchange);
        return;
      }
      Bundle usual =
          call.bundle().getType() == Bundle.BundleType.MESSAGE
              ? response(MessageHeader.ResponseType.OK)
              : new Bundle().setType(Bundle.BundleType.TRANSACTIONRESPONSE);
      requireNonNullElse(
              scripts.getOrDefault(numberIn(call), new ArrayDeque<>()).poll(), answers(200, usual))
          .to(call, exchange);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
