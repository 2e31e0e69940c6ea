package io.referralgateway.flow.intake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

class ResendTest extends RunningGateway {
  @Test
  void aResendGetsTheFirstAnswerEvenAfterTheReferralHasMoved() {
    Ref ref = Ref.any();
    Hl7 first = GATEWAY.refer(ref);
    GATEWAY.message(
        "centre",
        GatewayClient.update(RECIPIENT.awaitBundle(ref.number, 1), TaskStatus.COMPLETED, "7.0"));
    assertThat(GATEWAY.send(ref)).isEqualTo(first);
    assertThat(GATEWAY.send(ref.text().replace("\r", "\r\n").getBytes(UTF_8))).isEqualTo(first);
    assertThat(referral(ref).history()).hasSize(2);
  }

  @Test
  void resendsAtTheSameMomentMakeOneReferral() {
    Ref ref = Ref.any();
    List<CompletableFuture<Hl7>> answers =
        IntStream.range(0, 8)
            .mapToObj(
                i ->
                    CompletableFuture.supplyAsync(
                        () -> GATEWAY.refer(ref), work -> new Thread(work).start()))
            .toList();
    assertThat(answers.stream().map(CompletableFuture::join).distinct()).hasSize(1);
    awaitDeliveries(ref, Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number)).hasSize(1);
  }

  @Test
  void aResendWithANewHeaderHasNoSecondEffect() {
    Ref ref = Ref.any();
    GATEWAY.refer(ref);
    assertThat(GATEWAY.refer(ref.with("MSH-10", "again").with("MSH-7", "20260303")).get("MSA-2"))
        .isEqualTo("again");
    assertThat(deliveries(ref)).hasSize(1);
  }

  @Test
  void aReusedControlIdProvesNothing() {
    Ref one = Ref.any().with("MSH-10", "1");
    Ref other = Ref.any().with("MSH-10", "1");
    assertThat(Stream.of(one, other).map(ref -> Resources.number(delivered(ref))))
        .containsExactly(one.number, other.number);
  }

  @Test
  void referralsWithNoIdOfTheirOwnStayApartUnderOneControlId() {
    Ref one = Ref.any().without("RF1");
    Ref other = Ref.any().without("RF1").with("MSH-10", "C-" + one.number);
    String first = GATEWAY.refer(one).get("RF1-6");
    String second = GATEWAY.refer(other).get("RF1-6");
    assertThat(second).isNotEqualTo(first);
    assertThat(GATEWAY.refer(other.with("MSH-7", "20260303")).get("RF1-6")).isEqualTo(second);
    assertThat(
            Resources.one(RECIPIENT.awaitBundle(second, 1), Patient.class)
                .getIdentifierFirstRep()
                .getValue())
        .isEqualTo("MRN-" + other.number);
    assertThat(GATEWAY.refer(other.as("I14").plus("RF1||||||" + second)).get("RF1-1.5"))
        .isEqualTo("cancel requested");
  }

  @Test
  void twoSendersOrTwoApplicationsMayUseOneReferralId() {
    Ref ref = Ref.any();
    GATEWAY.refer(ref.with("RF1-6", ref.number + "^A"));
    GATEWAY.refer(ref.with("RF1-6", ref.number + "^B").with("PID-3", "other"));
    GATEWAY.refer(ref.with("MSH-4", "PRACTICE"));
    assertThat(
            RECIPIENT.awaitCalls(ref.number, 3).stream()
                .map(call -> Resources.one(call.bundle(), Task.class).getIdPart())
                .distinct())
        .hasSize(3);
  }

  @Test
  void theSameIdWithOtherContentIsACorrection() {
    Ref ref = Ref.any();
    delivered(ref);
    GATEWAY.refer(ref.with("PID-11", "6 Example Street^^Xenia^OH"));
    assertThat(
            Resources.one(RECIPIENT.awaitBundle(ref.number, 2), Patient.class)
                .getAddressFirstRep()
                .getCity())
        .isEqualTo("Xenia");
  }

  @Test
  void theSameIdWithAnotherBirthDateIsAnotherPatient() {
    Ref ref = Ref.any();
    delivered(ref);
    assertThat(GATEWAY.send(ref.with("PID-7", "19680228")).get("MSA-3"))
        .contains("another patient");
    assertThat(referral(ref).history()).hasSize(1);
  }

  @Test
  void aResentUpdateGetsTheFirstAnswerAndTellsTheReferrerOnce() {
    Ref ref = Ref.any();
    Bundle sent = delivered(ref);
    Bundle accepted = GatewayClient.update(sent, TaskStatus.ACCEPTED, "3.0");
    String first = GATEWAY.message("centre", accepted).body();
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.ACCEPTED, "3.0"));
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.COMPLETED, "7.0"));
    assertThat(GATEWAY.message("centre", accepted).body()).isEqualTo(first);
    assertThat(referral(ref).history())
        .extracting(Step::state)
        .containsExactly(State.REQUESTED, State.ACCEPTED, State.COMPLETED);
    Bundle response = Fhir.parse(Bundle.class, first);
    assertThat(Resources.one(response, MessageHeader.class).getResponse().getIdentifier())
        .isEqualTo(Resources.one(accepted, MessageHeader.class).getIdPart());
    assertThat(PublishedGuideValidator.of("pa-1.0.1").errors(response)).isEmpty();
  }

  @Test
  void aRefusedMessageIsKeptOnceAndTakenWhenItsCauseIsGone() {
    Ref ref = Ref.any();
    Ref early = ref.as("I14");
    assertThat(GATEWAY.send(early)).isEqualTo(GATEWAY.send(early));
    assertThat(refusedMessages())
        .filteredOn(refused -> refused.reason().contains('"' + ref.number + '"'))
        .hasSize(1);
    GATEWAY.refer(ref);
    GATEWAY.refer(early);
    assertThat(refusedMessages())
        .noneMatch(refused -> refused.reason().contains('"' + ref.number + '"'));
  }
}
