package io.referralgateway.flow.intake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

/** The database refuses one message, and would take those behind it. */
class NotStoredTest extends RunningGateway {
  private static Runnable failToStore(String controlId) {
    return DATABASE.fail("INSERT", "message", "NEW.control_id = '" + controlId + "'");
  }

  private static Ref change(Ref ref, String words) {
    return ref.as("I13").with("MSH-10", words + ref.number).plus("NTE|1||" + words);
  }

  private void awaitFailures(int count) {
    Waiting.until(this::log, log -> StringUtils.countMatches(log, "could not be stored") >= count);
  }

  @Test
  void aDeclineInTheAnswerToARefIsKeptUntilItIsStored() {
    Ref ref = Ref.to("to-v2");
    CLINIC.script(
        ref,
        MllpPeer.answers(
            message -> ref.answer("TO-V2", "rejected").with("MSH-10", "D" + ref.number).text()));
    Runnable mend = failToStore("D" + ref.number);
    try {
      GATEWAY.refer(ref);
      awaitFailures(2);
      assertThat(deliveries(ref)).map(Delivery::status).containsExactly(Delivery.Status.UNKNOWN);
    } finally {
      mend.run();
    }

    CLINIC.awaitStatus(ref.number, "rejected");
    assertThat(
            awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED)
                .get(0)
                .tries())
        .isOne();
  }

  @Test
  void aDeclineInTheAnswerToABundleIsKeptUntilItIsStored() {
    Ref ref = Ref.any();
    RECIPIENT.script(
        ref,
        (call, exchange) -> {
          Bundle answer = GatewayClient.update(call.bundle(), TaskStatus.REJECTED, null);
          Resources.one(answer, MessageHeader.class)
              .getResponse()
              .setIdentifier("1")
              .setCode(MessageHeader.ResponseType.OK);
          FhirPeer.answers(200, answer).to(call, exchange);
        });
    Runnable mend = DATABASE.fail("INSERT", "message", "NEW.partner = 'centre'");
    try {
      GATEWAY.refer(ref);
      awaitFailures(2);
    } finally {
      mend.run();
    }

    CLINIC.awaitStatus(ref.number, "rejected");
    assertThat(RECIPIENT.received(ref.number)).hasSize(1);
  }

  @Test
  void aBatchStopsThereAndEachMessageBehindIsToComeAgain() {
    Ref ref = Ref.any();
    byte[] batch =
        (ref.text() + change(ref, "Older").text() + change(ref, "Newer").text()).getBytes(UTF_8);
    Runnable mend = failToStore("Older" + ref.number);
    try {
      assertThat(GATEWAY.send(batch).segments("MSA"))
          .map(msa -> Splitter.on('|').splitToList(msa).subList(1, 3))
          .containsExactly(
              List.of("AA", "C-" + ref.number),
              List.of("AR", "Older" + ref.number),
              List.of("AR", "Newer" + ref.number));
      assertThat(referral(ref).history()).hasSize(1);
    } finally {
      mend.run();
    }

    assertThat(GATEWAY.send(batch).segments("MSA"))
        .hasSize(3)
        .allMatch(msa -> msa.startsWith("MSA|AA"));
    assertThat(referral(ref).request().content().json()).contains("Newer").doesNotContain("Older");
  }

  @Test
  void aFolderStopsAtThatFile() throws IOException {
    Ref ref = Ref.any();
    GATEWAY.refer(ref);
    Path inbox = Files.createDirectories(FOLDER.resolve("inbox"));
    Path newer = inbox.resolve(ref.number + "-2.hl7");
    Runnable mend = failToStore("Older" + ref.number);
    try {
      Files.write(inbox.resolve(ref.number + "-1.hl7"), change(ref, "Older").bytes());
      Files.write(newer, change(ref, "Newer").bytes());
      awaitFailures(4);
      assertThat(newer).exists();
    } finally {
      mend.run();
    }

    Waiting.until(() -> Files.exists(newer), waits -> !waits);
    assertThat(referral(ref).request().content().json()).contains("Newer").doesNotContain("Older");
  }

  @Test
  void aFhirBatchStopsAtThatEntry() {
    Ref ref = Ref.to("studio");
    Task task = hosted(ref, "studio");
    Bundle batch = new Bundle().setType(Bundle.BundleType.BATCH);
    for (TaskStatus status : List.of(TaskStatus.ACCEPTED, TaskStatus.COMPLETED)) {
      batch
          .addEntry()
          .setResource(task.copy().setStatus(status))
          .getRequest()
          .setMethod(Bundle.HTTPVerb.PUT)
          .setUrl("Task/" + task.getIdPart());
    }
    Runnable mend = DATABASE.fail("INSERT", "step", "NEW.state = 'ACCEPTED'");
    try {
      assertThat(GATEWAY.call("POST", "studio", "", Fhir.json(batch)).as(Bundle.class).getEntry())
          .map(entry -> entry.getResponse().getStatus().substring(0, 3))
          .containsExactly("503", "503");
    } finally {
      mend.run();
    }

    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
  }
}
