package io.referralgateway.support.peer;

import static java.util.Objects.requireNonNullElse;

import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookVerificationException;
import com.sun.net.httpserver.HttpExchange;
import io.referralgateway.support.Waiting;
import java.io.IOException;
import java.net.http.HttpHeaders;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * The webhooks of partners that speak plain JSON, each at /hooks/ and its id. The specification's
 * own library checks each signature.
 */
public final class WebhookPeer implements FhirPeer.Reaction {
  public static final String SECRET = "whsec_YSBtYWRlLXVwIHNlY3JldCBvZiAzMiBieXRlcy4uLi4=";

  private final Map<String, List<FhirPeer.Call>> calls = new ConcurrentHashMap<>();
  private final Map<String, Queue<FhirPeer.Reaction>> scripts = new ConcurrentHashMap<>();

  /** The reactions to the next calls about the referral with this number. */
  public void script(String number, FhirPeer.Reaction... reactions) {
    scripts.put(number, new ConcurrentLinkedQueue<>(List.of(reactions)));
  }

  public List<FhirPeer.Call> received(String partner, String number) {
    return List.copyOf(calls.getOrDefault("/hooks/" + partner + " " + number, List.of()));
  }

  /** Waits for the nth call, counted from 1. */
  public JsonNode await(String partner, String number, int nth) {
    return bodyOf(
        Waiting.until(() -> received(partner, number), all -> all.size() >= nth).get(nth - 1));
  }

  public static JsonNode bodyOf(FhirPeer.Call call) {
    return JsonMapper.shared().readTree(call.body());
  }

  @Override
  public void to(FhirPeer.Call call, HttpExchange exchange)
      throws IOException, InterruptedException {
    try {
      new Webhook(SECRET)
          .verify(call.body(), HttpHeaders.of(call.headers(), (name, value) -> true));
    } catch (WebhookVerificationException | EmptyWebhookSecretException forged) {
      FhirPeer.answers(401, "text/plain", "").to(call, exchange);
      return;
    }
    String number = bodyOf(call).get("number").asString();
    calls
        .computeIfAbsent(
            call.uri().getPath() + " " + number, unused -> new CopyOnWriteArrayList<>())
        .add(call);
    requireNonNullElse(
            scripts.getOrDefault(number, new ArrayDeque<>()).poll(),
            FhirPeer.answers(204, "text/plain", ""))
        .to(call, exchange);
  }
}
