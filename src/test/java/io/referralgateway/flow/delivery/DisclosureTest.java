package io.referralgateway.flow.delivery;

import static io.referralgateway.store.delivery.Delivery.Status.DELIVERED;
import static io.referralgateway.store.delivery.Delivery.Status.HELD;
import static io.referralgateway.store.delivery.Delivery.Status.SUPERSEDED;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

/** What is held back for want of consent reaches its recipient in no other way. */
class DisclosureTest extends GatewayWithAccounts {
  private static final String GIVEN = "CON|1|001|||||||||A";
  private static final String PROPOSED = "CON|1|001|||||||||P";
  private static final String HELD_BACK = "DG1|2||^Heldbackitis";

  @Autowired private Database database;
  @Autowired private DeliveryQueue queue;

  @Test
  void aCancellationAfterConsentIsLackingHasNeitherTheHeldChangeNorTheChart() {
    Ref ref = Ref.to("careful");
    delivered(ref.plus(GIVEN));
    GATEWAY.refer(ref.as("I13").plus(HELD_BACK, PROPOSED));
    awaitDeliveries(ref, DELIVERED, HELD);
    GATEWAY.refer(ref.as("I14"));
    assertThat(Fhir.json(RECIPIENT.awaitBundle(ref.number, 2)))
        .contains("revoked", Ref.SURNAME)
        .doesNotContain("Heldbackitis", "Prediabetes");
  }

  @Test
  void staffDoNotSeeAHeldChangeOnceTheCancellationHasReachedThem() {
    Ref ref = Ref.to("careful-desk");
    String id = arrived(ref.plus(GIVEN));
    GATEWAY.refer(ref.as("I13").plus("PR1|1||^Heldback counselling", HELD_BACK, PROPOSED));
    awaitDeliveries(ref, DELIVERED, HELD);
    GATEWAY.refer(ref.as("I14"));
    awaitDeliveries(ref, DELIVERED, SUPERSEDED, DELIVERED);

    assertThat(Stream.of("/inbox", "/inbox/export.csv"))
        .allSatisfy(
            list ->
                assertThat(staff("careful-desk").get(list + "?q=" + ref.number).body())
                    .contains(Ref.SURNAME)
                    .doesNotContain("Heldback"));
    assertThat(staff("careful-desk").get("/inbox/" + id).text("main"))
        .contains("asks you to cancel", "Prediabetes")
        .doesNotContain("Heldbackitis");
  }

  @Test
  void aReferralThatNeverWentOutIsCancelledWithoutAWordToItsRecipient() {
    Ref ref = Ref.to("careful");
    whilePaused(ref, ref.as("I14"));
    CLINIC.awaitStatus(ref.number, "cancelled");
    assertThat(RECIPIENT.received(ref.number)).isEmpty();
  }

  @Test
  void aRequestThatWaitsDoesNotGoOnceItsConsentIsLacking() {
    Ref ref = Ref.to("careful");
    whilePaused(ref.plus(GIVEN), ref.as("I13").plus(PROPOSED));
    awaitDeliveries(ref, SUPERSEDED, HELD);
    assertThat(RECIPIENT.received(ref.number)).isEmpty();
  }

  @Test
  void consentThatComesLaterIsNotHeldUpByTheRequestWithoutIt() {
    Ref ref = Ref.to("careful");
    whilePaused(ref, ref.as("I13").plus(GIVEN));
    awaitDeliveries(ref, SUPERSEDED, DELIVERED);
  }

  @Test
  void whatWasWrittenInAnotherFormatIsWrittenAnew() {
    Ref ref = Ref.to("careful");
    whilePaused(
        () -> {
          GATEWAY.refer(ref.plus(GIVEN));
          String id = deliveries(ref).get(0).id();
          database.run(() -> deliveries.savePayload(id, Bytes.of(ref.text()), List.of()));
        });
    assertThat(Resources.number(RECIPIENT.awaitBundle(ref.number, 1))).isEqualTo(ref.number);
  }

  private void whilePaused(Ref... messages) {
    whilePaused(() -> Arrays.stream(messages).forEach(GATEWAY::refer));
  }

  private void whilePaused(Runnable work) {
    database.run(() -> queue.pause("careful", true, Instant.now()));
    try {
      work.run();
    } finally {
      database.run(() -> queue.pause("careful", false, Instant.now()));
    }
  }
}
