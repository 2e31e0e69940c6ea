package io.referralgateway.flow.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Sections;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.support.sample.Ref;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

/**
 * A recipient of the minimum reads no more on the pages or through the FHIR API than it would be
 * sent.
 */
class MinimumRecipientTest extends GatewayWithAccounts {
  private static Ref chart(String recipient) {
    Ref ref = fromDesk(recipient);
    return ref.with(
            "PID-3", "MRN-" + ref.number + "^^^CLINIC^MR~CARD" + ref.number + "^^^CLINIC^MC")
        .plus(
            Programmes.obx("NM", "4548-4^HbA1c^LN", "6.1", "%"),
            Programmes.obx("ST", "^Plantedtest", "reactive", ""),
            "OBX|1|ED|X^Plantedscan||^AP^PDF^Base64^JVBERi0x||||||F");
  }

  @Test
  void theInboxShowsTheMinimumAndTheTimelineWhatWasWithheld() {
    Ref ref = chart("lean-desk");
    String id = arrived(ref);
    WebVisitor staff = staff("lean-desk");
    WebVisitor.Seen console = operator().get("/console/referrals/" + id);

    assertThat(staff.get("/inbox/" + id).body())
        .contains("HbA1c", "is a summary")
        .doesNotContain("Plantedtest", "Plantedscan", "CARD", "ithheld");
    String document = console.link(".files a");
    assertThat(operator().get(document).status()).isEqualTo(200);
    assertThat(staff.get(document.replace("/console/referrals", "/inbox")).status()).isEqualTo(404);
    assertThat(staff.get("/inbox?q=MRN-" + ref.number).body()).contains(id);
    assertThat(staff.get("/inbox?q=CARD" + ref.number).body()).doesNotContain(id);
    assertThat(console.text(".went .notice"))
        .contains(
            "Withheld: Observation: Plantedtest",
            "Plantedscan",
            "lacks them: blood-pressure, height, weight, bmi");
  }

  @Test
  void theApiServesOnlyTheMinimum() {
    Ref ref = chart("lean-host");
    Task task = hosted(ref, "lean-host");
    ServiceRequest request =
        GATEWAY.get("lean-host", "/" + task.getFocus().getReference()).as(ServiceRequest.class);
    Bundle document =
        GATEWAY
            .get("lean-host", "/" + request.getSupportingInfoFirstRep().getReference())
            .as(Bundle.class);

    assertThat(Sections.ofRequest(document).profiles("DPRSI"))
        .containsExactly("us-core-observation-lab");
    assertThat(document.getEntry())
        .allMatch(
            entry ->
                entry
                    .getFullUrl()
                    .equals(GATEWAY.base() + "/" + ResourceSet.keyOf(entry.getResource())));
    assertThat(
            Stream.of(
                "Task",
                "ServiceRequest",
                "Bundle",
                "Patient",
                "Observation",
                "DocumentReference",
                "Condition"))
        .allSatisfy(
            type ->
                assertThat(GATEWAY.get("lean-host", "/" + type).body())
                    .contains("searchset")
                    .doesNotContain("Plantedtest", "Plantedscan", "JVBERi0x", "CARD"));
  }

  @Test
  void aRestrictedReferralIsHeldUntilItsLabelIsLifted() {
    Ref ref = chart("lean-desk");
    GATEWAY.refer(ref.plus("ARV|1|A|ETH"));

    assertThat(awaitDeliveries(ref, Delivery.Status.HELD).get(0).reason())
        .contains("gateway.partners.lean-desk.also-receives does not list restricted");
    assertThat(staff("lean-desk").get("/inbox/" + referral(ref).id()).status()).isEqualTo(404);

    GATEWAY.refer(ref.as("I12"));
    awaitDeliveries(ref, Delivery.Status.SUPERSEDED, Delivery.Status.DELIVERED);
  }

  @Test
  void aChangeThatIsRestrictedIsHeldAndItsCancellationTellsNothingOfIt() {
    Ref ref = chart("lean-host");
    Task task = hosted(ref, "lean-host");
    GATEWAY.refer(ref.as("I13").plus("ARV|1|A|ETH", "DG1|2||^Plantedillness"));
    awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.HELD);
    GATEWAY.refer(ref.as("I14"));
    awaitDeliveries(
        ref, Delivery.Status.DELIVERED, Delivery.Status.SUPERSEDED, Delivery.Status.DELIVERED);

    assertThat(GATEWAY.get("lean-host", "/" + task.getFocus().getReference()).body())
        .contains("revoked")
        .doesNotContain("Plantedillness", "ETH");
  }
}
