package io.referralgateway.support.peer;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.sun.net.httpserver.HttpExchange;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.Waiting;
import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/**
 * A partner's FHIR server, with versions, atomic transactions, and the searches that the gateway
 * makes.
 */
public final class TaskServer implements FhirPeer.Reaction {
  public final AtomicInteger polls = new AtomicInteger();

  /** What every search is answered with, unless it is 200. */
  public volatile int searchStatus = 200;

  /** Runs once, after a transaction has come and before it is judged. */
  public volatile Runnable beforeNextWrite = () -> {};

  public volatile boolean losesNextAnswer;

  private final boolean takesClientIds;
  private final Map<String, Resource> stored = new LinkedHashMap<>();

  public TaskServer(boolean takesClientIds) {
    this.takesClientIds = takesClientIds;
  }

  @CanIgnoreReturnValue
  public synchronized Resource put(Resource resource) {
    Resource copy = resource.copy().setId(resource.getIdPart());
    copy.getMeta()
        .setVersionId(String.valueOf(version(ResourceSet.keyOf(copy)) + 1))
        .setLastUpdatedElement(Fhir.instant(Instant.now()));
    stored.put(ResourceSet.keyOf(copy), copy);
    return copy.copy();
  }

  public synchronized <T extends Resource> List<T> all(Class<T> type) {
    return stored.values().stream()
        .filter(type::isInstance)
        .map(each -> type.cast(each.copy()))
        .toList();
  }

  public synchronized <T extends Resource> T follow(Reference link, Class<T> type) {
    assertThat(stored).containsKey(link.getReference());
    return type.cast(stored.get(link.getReference()).copy());
  }

  public List<Task> tasks(String number) {
    return all(Task.class).stream()
        .filter(task -> number.equals(task.getIdentifierFirstRep().getValue()))
        .toList();
  }

  @CanIgnoreReturnValue
  public Task await(String number, Predicate<Task> fits) {
    return Waiting.present(() -> tasks(number).stream().filter(fits).findFirst());
  }

  /** Changes a Task as its user would, with no other write in between. */
  public synchronized void change(Task task, Consumer<Task> edit) {
    Task present = follow(ResourceSet.referenceTo(task), Task.class);
    edit.accept(present);
    put(present);
  }

  /** Returns once a poll that began after this call has ended. */
  public void awaitPoll() {
    int before = polls.get();
    Waiting.until(polls::get, count -> count >= before + 2);
  }

  @Override
  public void to(FhirPeer.Call call, HttpExchange exchange)
      throws IOException, InterruptedException {
    FhirPeer.Reaction answer = answer(call);
    if (call.bundle() != null && losesNextAnswer && answer instanceof Written) {
      losesNextAnswer = false;
      throw new IOException("the answer is lost");
    }
    answer.to(call, exchange);
  }

  private record Written(Bundle response) implements FhirPeer.Reaction {
    @Override
    public void to(FhirPeer.Call call, HttpExchange exchange)
        throws IOException, InterruptedException {
      FhirPeer.answers(200, response).to(call, exchange);
    }
  }

  private synchronized FhirPeer.Reaction answer(FhirPeer.Call call) {
    String path = call.uri().getPath().replaceFirst("^/[^/]*/?", "");
    if (call.bundle() != null) {
      return transaction(call.bundle().copy());
    }
    if (call.uri().getQuery() != null) {
      return searchStatus == 200
          ? search(path, call.uri().getQuery())
          : FhirPeer.fails(searchStatus);
    }
    return stored.containsKey(path) ? FhirPeer.answers(200, stored.get(path)) : FhirPeer.fails(404);
  }

  private FhirPeer.Reaction search(String type, String query) {
    Map<String, String> asked = Splitter.on('&').withKeyValueSeparator('=').split(query);
    Instant since =
        Instant.parse(asked.getOrDefault("_lastUpdated", "ge2000-01-01T00:00:00Z").substring(2));
    polls.addAndGet(asked.containsKey("_lastUpdated") ? 1 : 0);
    Bundle found = new Bundle().setType(Bundle.BundleType.SEARCHSET);
    stored.values().stream()
        .filter(
            each ->
                each.fhirType().equals(type)
                    && !each.getMeta().getLastUpdated().toInstant().isBefore(since))
        .filter(
            each ->
                !asked.containsKey("_tag")
                    || each.getMeta().getTag().stream()
                        .anyMatch(
                            tag -> asked.get("_tag").equals(tag.getSystem() + "|" + tag.getCode())))
        .forEach(each -> found.addEntry().setResource(each));
    return FhirPeer.answers(200, found);
  }

  private FhirPeer.Reaction transaction(Bundle bundle) {
    Runnable before = beforeNextWrite;
    beforeNextWrite = () -> {};
    before.run();
    Map<String, String> created = new HashMap<>();
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      Bundle.BundleEntryRequestComponent request = entry.getRequest();
      if (request.getMethod() == Bundle.HTTPVerb.POST) {
        entry.getResource().setId("given-" + UUID.randomUUID());
        created.put(entry.getFullUrl(), ResourceSet.keyOf(entry.getResource()));
      } else if (!takesClientIds && !stored.containsKey(request.getUrl())) {
        return FhirPeer.fails(404);
      } else if (request.hasIfMatch()
          && !request.getIfMatch().equals("W/\"" + version(request.getUrl()) + "\"")) {
        return FhirPeer.fails(412);
      }
    }
    Bundle response = new Bundle().setType(Bundle.BundleType.TRANSACTIONRESPONSE);
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      ResourceSet.referencesIn(entry.getResource())
          .forEach(
              link ->
                  link.setReference(
                      created.getOrDefault(link.getReference(), link.getReference())));
      String key = ResourceSet.keyOf(put(entry.getResource()));
      response
          .addEntry()
          .getResponse()
          .setStatus("200 OK")
          .setLocation(key + "/_history/" + version(key))
          .setEtag("W/\"" + version(key) + "\"");
    }
    return new Written(response);
  }

  private int version(String key) {
    return stored.containsKey(key) ? Integer.parseInt(stored.get(key).getMeta().getVersionId()) : 0;
  }
}
