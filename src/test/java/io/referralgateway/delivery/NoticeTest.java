package io.referralgateway.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.GreenMailUtil;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.fhir.read.Notification;
import io.referralgateway.store.Delivery;
import io.referralgateway.support.FhirPeer;
import io.referralgateway.support.Judge;
import io.referralgateway.support.Ref;
import io.referralgateway.support.RunningGateway;
import io.referralgateway.support.Waiting;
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
    assertThat(Notification.taskIds(call.bundle())).containsExactly(task.getIdPart());
    assertThat(call.body()).doesNotContain(Ref.SURNAME, "MRN");
    assertThat(Judge.of("pa-1.0.1").errors(call.bundle())).isEmpty();
  }
}
