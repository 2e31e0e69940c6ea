package io.referralgateway.operations;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

class HeldTest extends RunningGateway {
  private static Ref unroutable() {
    return Ref.to("NOBODY").with("MSH-4", "PRACTICE");
  }

  /** This sender's code table claims a system that does not have the code. */
  private static Ref invalid() {
    return Ref.any().with("MSH-4", "PRACTICE").with("DG1-3", "X^Wrong^MISMAPPED");
  }

  private static String line(String id) {
    return held().out().lines().filter(line -> line.startsWith(id)).findFirst().orElse("");
  }

  @Test
  void aReferralWithNoKnownRecipientIsHeldUntilItIsRouted() {
    Ref ref = unroutable();
    assertThat(GATEWAY.refer(ref).notes().get(0)).contains("Held at the gateway");
    String id = referral(ref).id();
    assertThat(line(id))
        .contains("no-recipient", "NOBODY", "gateway.partners.practice.default-recipient");
    assertThat(held("show", id).out()).contains("PID|1||MRN-" + ref.number);
    assertThat(held("route", id, "--to", "studio").err())
        .contains("practice may not refer to studio");
    assertThat(held("route", id, "--to", "centre").status()).isZero();
    awaitDeliveries(ref, Status.DELIVERED);
    assertThat(line(id)).isEmpty();
  }

  @Test
  void aChangeThatNamesTheRecipientReleasesIt() {
    Ref ref = unroutable();
    GATEWAY.refer(ref);
    GATEWAY.refer(ref.as("I13").with("MSH-6", "CTR"));
    assertThat(Resources.one(RECIPIENT.awaitBundle(ref.number, 1), Task.class).getStatus())
        .isEqualTo(TaskStatus.REQUESTED);
  }

  @Test
  void invalidFhirNeverLeavesAndACorrectionReplacesIt() {
    Ref ref = invalid();
    GATEWAY.refer(ref);
    assertThat(line(awaitDeliveries(ref, Status.HELD).get(0).id()))
        .contains("not valid under bser-2.0.0-ballot", "Unknown code");
    assertThat(GATEWAY.get("centre", "/Task/" + referral(ref).id()).status()).isEqualTo(404);
    GATEWAY.refer(ref.as("I13").with("DG1-3", "X^Right"));
    awaitDeliveries(ref, Status.SUPERSEDED, Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number)).hasSize(1);
  }

  @Test
  void cancellingWhatNobodyHasSeenIsFinalAtOnce() {
    Ref unrouted = unroutable();
    Ref invalid = invalid();
    GATEWAY.refer(unrouted);
    GATEWAY.refer(invalid);
    awaitDeliveries(invalid, Status.HELD);
    for (Ref ref : List.of(unrouted, invalid)) {
      assertThat(GATEWAY.refer(ref.as("I14")).get("RF1-1.4")).isEqualTo("cancelled");
      assertThat(held().out())
          .doesNotContain("referral " + ref.number + " ", "referral " + ref.number + ",");
      assertThat(RECIPIENT.received(ref.number)).isEmpty();
    }
  }

  @Test
  void laterEventsWaitBehindAHeldOne() {
    Ref ref = Ref.any();
    Bundle sent = delivered(ref);
    CLINIC.script(ref, MllpPeer.acks("AE"));
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.ACCEPTED, "3.0"));
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.COMPLETED, "7.0"));
    String id = awaitDeliveries(ref, Status.DELIVERED, Status.HELD, Status.PENDING).get(1).id();
    assertThat(line(id)).contains("held", "answered AE: About " + Ref.SURNAME);
    assertThat(held("retry", id).status()).isZero();
    List<Hl7> received = CLINIC.awaitMessages(ref.number, 3);
    assertThat(received)
        .extracting(rri -> rri.get("RF1-1.4"))
        .containsExactly("accepted", "accepted", "completed");
    assertThat(received.get(1)).isEqualTo(received.get(0));
  }

  @Test
  void anUpdateForAReferrerWithNoAddressIsHeldAndNamesTheSetting() {
    Ref ref = Ref.any().with("MSH-4", "MUTE");
    GATEWAY.message("centre", GatewayClient.update(delivered(ref), TaskStatus.ACCEPTED, "3.0"));
    assertThat(awaitDeliveries(ref, Status.DELIVERED, Status.HELD).get(1).reason())
        .isEqualTo("gateway.partners.mute.hl7v2.send-to is not set");
  }

  @Test
  void givingUpOnAReferralTellsTheReferrer() {
    Ref refused = Ref.any();
    Ref unrouted = unroutable();
    RECIPIENT.script(refused, FhirPeer.fails(403));
    GATEWAY.refer(refused);
    GATEWAY.refer(unrouted);
    held("dismiss", awaitDeliveries(refused, Status.HELD).get(0).id(), "--reason", "Closed down");
    held("dismiss", referral(unrouted).id(), "--reason", "Closed down");
    for (Ref ref : List.of(refused, unrouted)) {
      Hl7 rri = CLINIC.awaitStatus(ref.number, "failed");
      assertThat(rri.get("RF1-1.1")).isEqualTo("R");
      assertThat(rri.notes().get(0)).endsWith("could not be delivered: Closed down");
    }
  }

  @Test
  void aRefusedMessageCanBeReadAndDismissed() {
    GATEWAY.send(Ref.any().with("PID-7", "last-spring"));
    String id = awaitHeld("last-spring").replaceFirst("\\t.*", "");
    assertThat(log()).contains(id);
    assertThat(held("show", id).out()).contains("|last-spring|");
    assertThat(held("retry", id).status()).isEqualTo(1);
    assertThat(held("dismiss", id, "--reason", "Sent again").status()).isZero();
    assertThat(line(id)).isEmpty();
  }
}
