package io.referralgateway.channel.fhir;

import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.GreenMailUtil;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.format.fhir.read.SubscriptionNotification;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

class NoticeTest extends RunningGateway {
  @Test
  void aHostedPartnerIsToldOnlyTheIdAndAFailingNoticeHoldsNothingUp() {
    Ref ref = Ref.to("noticed");
    RECIPIENT.at("/hook", FhirPeer.fails(503));
    GATEWAY.refer(ref);
    GATEWAY.refer(ref.as("I14"));
    Task task =
        GATEWAY.awaitTask(
            "noticed", ref.number, found -> found.getStatus() == TaskStatus.CANCELLED);
    CLINIC.awaitStatus(ref.number, "cancelled");

    GreenMail mail = new GreenMail(new ServerSetup(SMTP_PORT, "127.0.0.1", "smtp"));
    mail.start();
    try {
      RECIPIENT.at("/hook", FhirPeer.answers(200, "text/plain", "thanks"));
      Waiting.until(
          () -> deliveries(ref),
          all ->
              all.size() == 7
                  && all.stream()
                      .allMatch(delivery -> delivery.status() == Delivery.Status.DELIVERED));
      assertThat(mail.getReceivedMessages())
          .filteredOn(message -> !GreenMailUtil.getHeaders(message).contains("To: oncall@"))
          .hasSize(2)
          .allSatisfy(
              message ->
                  assertThat(GreenMailUtil.getWholeMessage(message))
                      .contains("To: desk@mail.example", task.getIdPart())
                      .doesNotContain(Ref.SURNAME));
    } finally {
      mail.stop();
    }
    FhirPeer.Call call = RECIPIENT.receivedAt("/hook").get(0);
    assertThat(SubscriptionNotification.taskIds(call.bundle())).containsExactly(task.getIdPart());
    assertThat(call.body()).doesNotContain(Ref.SURNAME, "MRN", "events-since");
    assertThat(PublishedGuideValidator.of("pa-1.0.1").errors(call.bundle())).isEmpty();
  }

  @Test
  void aStalledWebhookDelaysNoTask() {
    CountDownLatch stalled = new CountDownLatch(1);
    RECIPIENT.at(
        "/sluggish",
        (call, exchange) -> {
          // A trickle, so that no timeout frees the consumer.
          exchange.sendResponseHeaders(200, 0);
          while (!stalled.await(300, TimeUnit.MILLISECONDS)) {
            exchange.getResponseBody().write(' ');
            exchange.getResponseBody().flush();
          }
        });
    try {
      hosted(Ref.to("sluggish").with("MSH-4", "STRICT"), "sluggish");
      Waiting.until(() -> RECIPIENT.receivedAt("/sluggish"), calls -> !calls.isEmpty());
      Stream.generate(() -> Ref.to("sluggish").with("MSH-4", "STRICT"))
          .limit(12)
          .forEach(ref -> hosted(ref, "sluggish"));
      Waiting.until(() -> RECIPIENT.receivedAt("/sluggish"), calls -> calls.size() >= 2);
      assertThat(hosted(Ref.to("sluggish").with("MSH-4", "STRICT"), "sluggish").getStatus())
          .isEqualTo(TaskStatus.REQUESTED);
    } finally {
      stalled.countDown();
    }
  }
}
