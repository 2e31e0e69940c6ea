package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A recipient that takes orders, and a referrer that gets its news as results. */
class OrderRecipientTest extends RunningGateway {
  private final Ref ref = Ref.order("by-orm");

  private Hl7 ordered() {
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    return QUITLINE.awaitMessages(ref.number, 1).get(0);
  }

  private static String message(String type, String... segments) {
    return "MSH|^~\\&||BY-ORM|||20260303||"
        + type
        + "|"
        + UUID.randomUUID().toString().substring(0, 18)
        + "|P|2.3\r"
        + String.join("\r", segments)
        + "\r";
  }

  private static void report(Hl7 order, String type, String... segments) {
    Hl7 answer =
        GATEWAY.send(
            message(type, order.segments("PID").get(0), String.join("\r", segments))
                .getBytes(UTF_8));
    assertThat(answer.get("MSA-1")).as(answer.get("MSA-3")).isEqualTo("AA");
  }

  private static String obr(Hl7 order, String status) {
    return "OBR|1|" + order.get("ORC-2") + "|Q-1|" + order.get("OBR-4") + "|".repeat(21) + status;
  }

  private static String txa(Hl7 order, String type, String status) {
    return "TXA|1|" + type + "|".repeat(10) + "D-1||" + order.get("ORC-2") + "|||" + status;
  }

  private Hl7 result(int nth) {
    return CLINIC.awaitMessages(ref.number, nth).get(nth - 1);
  }

  @Test
  void aPreliminaryResultClosesNothingAndACorrectedOneCorrects() {
    Hl7 order = ordered();
    report(order, "ORU^R01", obr(order, "P"), "OBX|1|NM|CALLS^Calls made||2||||||P");
    assertThat(referral(ref).state()).isEqualTo(State.IN_PROGRESS);
    report(
        order,
        "ORU^R01",
        obr(order, "F"),
        "OBX|1|NM|CALLS^Calls made||5||||||F",
        "OBX|2|ST|QUIT^Has quit||yes||||||F");
    report(
        order,
        "ORU^R01",
        obr(order, "C"),
        "OBX|1|NM|CALLS^Calls made||5||||||F",
        "OBX|2|ST|QUIT^Has quit||no||||||F");
    assertThat(IntStream.of(1, 2, 3).mapToObj(nth -> result(nth).get("OBR-25")))
        .containsExactly("P", "F", "C");
    assertThat(result(3).get("OBR-3")).isEqualTo(result(1).get("OBR-3"));
    assertThat(result(3).story())
        .startsWith("Status: Completed.")
        .containsSubsequence(
            "Calls made (preliminary): 2",
            "Calls made: 5",
            "Has quit: yes",
            "corrects",
            "Has quit (corrected): no")
        .containsOnlyOnce(": 5");
    assertThat(
            GATEWAY
                .send(
                    message("ORU^R01", order.segments("PID").get(0), obr(order, "P"))
                        .getBytes(UTF_8))
                .get("MSA-1"))
        .as("a late preliminary one")
        .isEqualTo("AE");
  }

  @Test
  void anOrderThatEndsWithoutHelpHasItsReason() {
    Hl7 order = ordered();
    report(
        order,
        "ORU^R01",
        obr(order, "X"),
        "OBX|1|TX|OUT^Outcome||Not reached in five calls||||||X");
    assertThat(referral(ref).state()).isEqualTo(State.FAILED);
    assertThat(result(1).get("OBR-25")).isEqualTo("X");
    assertThat(result(1).notes())
        .singleElement()
        .asString()
        .endsWith("Reason: Not reached in five calls");
  }

  @Test
  void onlyASignedDocumentThatIsNoProgressNoteCompletes() {
    Hl7 order = ordered();
    report(order, "MDM^T02", txa(order, "CN", "IP"), "OBX|1|TX|||A draft");
    report(order, "MDM^T02", txa(order, "PR", "AU"), "OBX|1|TX|||The first call");
    assertThat(referral(ref).state()).isEqualTo(State.IN_PROGRESS);
    report(
        order,
        "MDM^T02",
        txa(order, "CN", "AU"),
        "OBX|1|TX|||She has quit.",
        "OBX|2|TX|||No patches.");
    report(order, "MDM^T11", txa(order, "CN", "AU"));
    assertThat(referral(ref).state()).isEqualTo(State.COMPLETED);
    assertThat(result(4).story())
        .containsSubsequence(
            "(preliminary): A draft",
            "Report: She has quit.\n  No patches.",
            "withdrawn its document D-1");
  }

  @ParameterizedTest
  @CsvSource({"OK, ACCEPTED", "UA, DECLINED"})
  void anOrrOnTheConnectionReportsWithoutAPid(String control, State state) {
    QUITLINE.script(
        ref,
        MllpPeer.answers(
            order ->
                message(
                    "ORR^O02",
                    "MSA|AA|" + order.get("MSH-10"),
                    "ORC|" + control + "|" + order.get("ORC-2") + "|Q-1")));
    GATEWAY.refer(ref);
    assertThat(result(1).story()).contains("its number for this referral is Q-1");
    assertThat(referral(ref).state()).isEqualTo(state);
  }

  @Test
  void aLaterOrrAndAStatusReportAndACancellationIsFinalOnceItHasArrived() {
    Hl7 order = ordered();
    assertThat(
            GATEWAY
                .send(
                    message(
                            "ORR^O02",
                            "MSA|AA|" + order.get("MSH-10"),
                            "ORC|OK|" + order.get("ORC-2"))
                        .getBytes(UTF_8))
                .get("MSA-1"))
        .isEqualTo("AA");
    assertThat(referral(ref).state()).isEqualTo(State.ACCEPTED);
    report(order, "ORM^O01", "ORC|SC|" + order.get("ORC-2") + "|||HD");
    assertThat(referral(ref).state()).isEqualTo(State.ON_HOLD);
    GATEWAY.refer(ref.with("ORC-1", "CA").with("ORC-16", "^Has moved"));
    assertThat(
            Stream.of("MSH-9", "ORC-1", "ORC-16")
                .map(QUITLINE.awaitMessages(ref.number, 2).get(1)::get))
        .containsExactly("ORM^O01", "CA", "^Has moved");
    assertThat(result(3).get("OBR-25")).isEqualTo("X");
    report(order, "ORU^R01", obr(order, "X"));
    assertThat(referral(ref).state()).isEqualTo(State.CANCELLED);
  }

  @Test
  void aResultForAnotherPatientChangesNothing() {
    Hl7 order = ordered();
    assertThat(
            GATEWAY
                .send(message("ORU^R01", "PID|1||7||Other^Person", obr(order, "F")).getBytes(UTF_8))
                .get("MSA-3"))
        .startsWith("PID-3");
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);
  }
}
