package io.referralgateway.channel.fhir.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.referralgateway.format.fhir.read.SubscriptionNotification;
import io.referralgateway.format.fhir.write.Topic;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

class SubscriptionTest extends RunningGateway {
  private static Subscription subscription(String criteria) {
    Subscription subscription =
        new Subscription()
            .setStatus(Subscription.SubscriptionStatus.REQUESTED)
            .setReason("Referrals")
            .setCriteria(criteria);
    subscription
        .getChannel()
        .setType(Subscription.SubscriptionChannelType.RESTHOOK)
        .setEndpoint("http://127.0.0.1:" + RECIPIENT.port() + "/subscribed");
    return subscription;
  }

  private static GatewayClient.Reply post(Subscription subscription) {
    return GATEWAY.call("POST", "subscriber", "/Subscription", Fhir.json(subscription));
  }

  /** The calls that a new referral of that priority draws. */
  private List<FhirPeer.Call> noticesOf(String priority) {
    int before = RECIPIENT.receivedAt("/subscribed").size();
    Ref ref = Ref.to("subscriber").with("MSH-4", "STRICT").with("RF1-2", priority);
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    return RECIPIENT.receivedAt("/subscribed").stream().skip(before).toList();
  }

  @Test
  void aSubscriptionChoosesWhatIsToldAndHowUntilItEnds() {
    RECIPIENT.under("subscribed", FhirPeer.answers(200, "text/plain", ""));
    Subscription urgent = subscription("Task?priority=stat");
    urgent
        .getChannel()
        .setPayload("application/fhir+json")
        .addHeader("Authorization: Bearer hook-secret-token");
    String path = "/Subscription/" + post(urgent).as(Subscription.class).getIdPart();

    assertThat(noticesOf("R")).isEmpty();
    assertThat(noticesOf("S"))
        .singleElement()
        .satisfies(
            call -> {
              assertThat(call.uri().getPath())
                  .isEqualTo("/subscribed/Task/" + Fhir.parse(Task.class, call.body()).getIdPart());
              assertThat(call.headers().get("Authorization"))
                  .containsExactly("Bearer hook-secret-token");
            });

    assertThat(
            GATEWAY
                .call(
                    "PUT",
                    "subscriber",
                    path,
                    Fhir.json(subscription("Task").setId(path.substring(1))))
                .status())
        .isEqualTo(200);
    assertThat(noticesOf("R")).map(FhirPeer.Call::body).containsExactly("");

    assertThat(GATEWAY.call("DELETE", "studio", path, null).status()).isEqualTo(404);
    assertThat(GATEWAY.call("DELETE", "subscriber", path, null).status()).isEqualTo(204);
    assertThat(noticesOf("R"))
        .singleElement()
        .matches(call -> SubscriptionNotification.is(call.bundle()));
  }

  @Test
  void whatCannotBeDoneAsAskedIsRefusedByItsElement() {
    Map<String, Consumer<Subscription>> faults =
        Map.of(
            "fhir.notify-url",
                each ->
                    each.getChannel().setEndpoint(each.getChannel().getEndpoint() + "/../other"),
            "channel.type",
                each -> each.getChannel().setType(Subscription.SubscriptionChannelType.EMAIL),
            "channel.header", each -> each.getChannel().addHeader("Host: other.example"),
            "in ASCII", each -> each.getChannel().addHeader("A: b\r\nC: d"),
            "channel.payload", each -> each.getChannel().setPayload("text/plain"),
            "Subscription.criteria", each -> each.setCriteria("Patient"),
            "colour", each -> each.setCriteria("Task?colour=red"));

    faults.forEach(
        (cause, fault) -> {
          Subscription subscription = subscription("Task");
          fault.accept(subscription);
          GatewayClient.Reply reply = post(subscription);
          assertThat(reply.status()).as(cause).isEqualTo(422);
          assertThat(reply.diagnostics()).contains(cause);
        });
    assertThat(GATEWAY.get("subscriber", "/Subscription").as(Bundle.class).getTotal()).isZero();
  }

  private static Subscription toTopic(Topic topic, String content) {
    Subscription subscription = subscription(topic.url());
    subscription
        .getChannel()
        .setPayload("application/fhir+json")
        .getPayloadElement()
        .addExtension(Topic.BACKPORT + "backport-payload-content", new CodeType(content));
    return subscription;
  }

  private static String stated(Bundle notification, String name) {
    return Resources.one(notification, Parameters.class).getParameterValue(name).primitiveValue();
  }

  @Test
  void aTopicsSubscriberGetsAHandshakeAndThenNumberedEvents() {
    RECIPIENT.under("subscribed", FhirPeer.fails(503));
    Subscription urgent = toTopic(Topic.TASK, "id-only");
    urgent
        .getCriteriaElement()
        .addExtension(
            Topic.BACKPORT + "backport-filter-criteria", new StringType("Task?priority=stat"));
    GatewayClient.Reply reply = post(urgent);
    assertThat(reply.status()).as(reply.body()).isEqualTo(201);
    String path = "/Subscription/" + reply.as(Subscription.class).getIdPart();
    urgent.setId(path.substring(1));
    try {
      assertThat(reply.as(Subscription.class).getError()).contains("handshake", "503");
      RECIPIENT.under("subscribed", FhirPeer.answers(200, "text/plain", ""));
      assertThat(
              GATEWAY
                  .call("PUT", "subscriber", path, Fhir.json(urgent))
                  .as(Subscription.class)
                  .getStatus())
          .isEqualTo(Subscription.SubscriptionStatus.ACTIVE);
      assertThat(stated(Iterables.getLast(RECIPIENT.receivedAt("/subscribed")).bundle(), "type"))
          .isEqualTo("handshake");
      assertThat(noticesOf("R")).isEmpty();
      Bundle event = Iterables.getOnlyElement(noticesOf("S")).bundle();
      assertThat(stated(event, "events-since-subscription-start")).isEqualTo("1");
      assertThat(SubscriptionNotification.taskIds(event)).hasSize(1);
      assertThat(Resources.all(event, Task.class)).isEmpty();
      assertThat(
              stated(
                  GATEWAY.get("subscriber", path + "/$status").as(Bundle.class),
                  "events-since-subscription-start"))
          .isEqualTo("1");

      assertThat(
              GATEWAY
                  .call(
                      "PUT",
                      "subscriber",
                      path,
                      Fhir.json(
                          toTopic(Topic.SERVICE_REQUEST, "full-resource").setId(path.substring(1))))
                  .status())
          .isEqualTo(200);
      int before = RECIPIENT.receivedAt("/subscribed").size();
      Ref ref = Ref.to("subscriber").with("MSH-4", "STRICT");
      GATEWAY.refer(ref);
      awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
      assertThat(RECIPIENT.receivedAt("/subscribed")).hasSize(before);
      GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
      assertThat(
              Resources.one(
                      Waiting.until(
                              () -> RECIPIENT.receivedAt("/subscribed"),
                              calls -> calls.size() > before)
                          .get(before)
                          .bundle(),
                      ServiceRequest.class)
                  .getPriority()
                  .toCode())
          .isEqualTo("stat");
    } finally {
      assertThat(GATEWAY.call("DELETE", "subscriber", path, null).status()).isEqualTo(204);
    }
  }
}
