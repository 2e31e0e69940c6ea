package io.referralgateway.support.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.sun.net.httpserver.HttpExchange;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.Installed;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/**
 * One project on Medplum's own FHIR router, which runs under Node. A {@link FhirPeer} passes its
 * calls on.
 */
public final class Medplum implements FhirPeer.Reaction {
  private static final Path FOLDER = Path.of("src/test/medplum");
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .proxy(HttpClient.Builder.NO_PROXY)
          .version(HttpClient.Version.HTTP_1_1)
          .build();
  private static Process node;
  private static String address;

  /** The next request that creates resources may write only so many. */
  public volatile Integer nextQuota;

  public volatile boolean losesNextAnswer;
  private final String project;

  public Medplum(String project) {
    this.project = project;
    start();
  }

  private static synchronized void start() {
    if (node == null) {
      Path program = Installed.program("nodejs", "node");
      assumeTrue(
          Files.isDirectory(FOLDER.resolve("node_modules")),
          "Medplum's router is absent. Run: npm ci --prefix " + FOLDER);
      node =
          Unchecked.get(
              () ->
                  new ProcessBuilder(program.toString(), FOLDER.resolve("server.mjs").toString())
                      .redirectError(Path.of("target", "medplum.log").toFile())
                      .start());
      address = "http://127.0.0.1:" + Unchecked.get(() -> node.inputReader().readLine());
    }
  }

  @Override
  public void to(FhirPeer.Call call, HttpExchange exchange)
      throws IOException, InterruptedException {
    HttpRequest.Builder request =
        request(exchange.getRequestMethod(), call.uri().toString(), call.body());
    call.headers()
        .getOrDefault("If-match", List.of())
        .forEach(version -> request.header("If-Match", version));
    boolean creates =
        exchange.getRequestMethod().equals("POST")
            && (call.bundle() == null
                || call.bundle().getEntryFirstRep().getRequest().getMethod()
                    == Bundle.HTTPVerb.POST);
    if (creates && nextQuota != null) {
      request.header("Quota", nextQuota.toString());
      nextQuota = null;
    }
    HttpResponse<String> answer = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    if (creates && losesNextAnswer) {
      losesNextAnswer = false;
      throw new IOException("the answer is lost");
    }
    FhirPeer.answers(answer.statusCode(), "application/fhir+json", answer.body())
        .to(call, exchange);
  }

  public <T extends Resource> List<T> search(Class<T> type, String query) {
    return Resources.all(
        (Bundle) call("GET", type.getSimpleName() + "?_count=1000&" + query, ""), type);
  }

  public Task await(String number, Predicate<Task> fits) {
    return Waiting.present(
        () -> search(Task.class, "identifier=" + number).stream().filter(fits).findFirst());
  }

  public Resource read(String link) {
    return call("GET", link, "");
  }

  public Resource create(Resource resource) {
    return call("POST", resource.fhirType(), Fhir.json(resource));
  }

  @CanIgnoreReturnValue
  public Resource update(Resource resource) {
    return call("PUT", ResourceSet.keyOf(resource), Fhir.json(resource));
  }

  private Resource call(String method, String path, String body) {
    HttpResponse<String> answer =
        Unchecked.get(
            () ->
                HTTP.send(
                    request(method, "/" + project + "/" + path, body).build(),
                    HttpResponse.BodyHandlers.ofString()));
    assertThat(answer.statusCode()).as(path + " " + answer.body()).isLessThan(300);
    return Fhir.parseLeniently(answer.body());
  }

  private static HttpRequest.Builder request(String method, String path, String body) {
    return HttpRequest.newBuilder(URI.create(address + path))
        .method(method, HttpRequest.BodyPublishers.ofString(body));
  }
}
