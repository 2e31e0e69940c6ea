package io.referralgateway.channel.fhir.api;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.read.SubscriptionNotification;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.Bundle;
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
}
