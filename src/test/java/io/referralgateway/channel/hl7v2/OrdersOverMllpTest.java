package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The 360X messages without a mail around them. */
class OrdersOverMllpTest extends RunningGateway {

  @Test
  void bothPartiesSpeak360xAndEachKeepsItsOwnIds() {
    Order360x order = Order360x.any();
    Order360x answers = new Order360x(order.ref(), "BY-ORDER");
    take(order.omg().replace("|ORDERS|||", "|ORDERS||BY-ORDER|") + "NTE|1||Uses a cane\r");
    Hl7 request = nth(order, 1);
    assertThat(fields(request, "MSH-6", "MSH-9", "MSH-15", "ORC-2", "TQ1-8", "TQ1-9", "OBR-31.2"))
        .containsExactly(
            "BY-ORDER", "OMG^O19^OMG_O19", "", order.id(), "20260331", "A", "Walks too little");
    assertThat(request.notes()).singleElement().asString().endsWith("Uses a cane");

    take(answers.osu("OK", "IP", ""));
    assertThat(fields(nth(order, 2), "MSH-6", "ORC-1", "ORC-5"))
        .containsExactly("ORDERS", "OK", "IP");
    take(answers.siu("S12", "202604011000-0400"));
    assertThat(fields(nth(order, 3), "MSH-9.2", "SCH-2.1", "TQ1-7"))
        .containsExactly("S12", "V-1", "20260401100000-0400");
    take(answers.siu("S12", "202604011000-0400"));
    take(answers.osu("OK", "IP", ""));
    take(answers.siu("S13", "202604021000-0400"));
    assertThat(fields(nth(order, 4), "MSH-9.2", "TQ1-7", "RGS-2"))
        .as("what is said again is no step")
        .containsExactly("S13", "20260402100000-0400", "U");
    take(answers.siu("S26", "202604021000-0400"));
    assertThat(fields(nth(order, 5), "MSH-9.2")).containsExactly("S26");
    take(
        answers.osu("SC", "A", "")
            + "OBX|1|ED|11506-3^Progress note^LN||^AP^PDF^Base64^JVBERi0x||||||F\r");
    assertThat(fields(nth(order, 6), "ORC-1", "ORC-5", "OBX-5.5"))
        .containsExactly("SC", "A", "JVBERi0x");
    take(answers.osu("UA", "CA", "Too \\T\\ far"));
    assertThat(fields(nth(order, 7), "ORC-1", "ORC-5", "ORC-16.2"))
        .containsExactly("UA", "CA", "Too \\T\\ far");
  }

  @Test
  void aRefReachesA360xRecipientWithItsChangeAndItsCancellation() {
    Ref ref = Ref.to("by-order").with("MSH-4", "SURGERY");
    Order360x answers = new Order360x(ref, "BY-ORDER");
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
    GATEWAY.refer(ref.as("I14"));
    awaitDeliveries(
        ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    assertThat(CLINIC.received(ref.number))
        .map(message -> message.get("ORC-1"))
        .containsExactly("NW", "XO", "CA");
    assertThat(referral(ref).state()).isEqualTo(State.CANCEL_REQUESTED);

    take(answers.osu("CR", "CA", ""));
    CLINIC.awaitStatus(ref.number, "cancelled");
  }

  @Test
  void anAnswerOnTheSameConnectionThatTurnsTheOrderDownIsNotLost() {
    Ref held = Ref.to("by-order").with("MSH-4", "SURGERY");
    CLINIC.script(
        held, MllpPeer.answers(sent -> sent.ack("AA").replace("|ACK|", "|ORG^O20|") + "ORC|UA\r"));
    GATEWAY.refer(held);
    assertThat(awaitDeliveries(held, Delivery.Status.HELD).get(0).reason()).contains("UA in ORC-1");

    Ref declined = Ref.to("by-order").with("MSH-4", "SURGERY");
    CLINIC.script(
        declined,
        MllpPeer.answers(sent -> new Order360x(declined, "BY-ORDER").osu("UA", "CA", "Full")));
    GATEWAY.refer(declined);
    assertThat(CLINIC.awaitStatus(declined.number, "rejected").notes().get(0))
        .contains("Reason: Full");
  }

  @Test
  void whatIsNoReferralOrNamesNoneIsRefusedAtItsOwnField() {
    Order360x order = Order360x.any();
    assertThat(refusal(order.omg().replace("360X", "").replace("57133-1^", "57698-3^Lipid panel")))
        .startsWith("AR OBR-4: this order is no referral");
    assertThat(refusal(order.siu("S12", "20260401").replace(order.id(), "")))
        .startsWith("AR SCH-26: this appointment is for no referral");
    assertThat(refusal(order.siu("S12", "20260401"))).startsWith("AE SCH-26: no referral");
    assertThat(refusal(order.osu("CA", "", "")))
        .startsWith("AE ORC-2: orders has sent no referral");
    assertThat(refusal(order.osu("SC", "ZZ", ""))).contains("\"SC/ZZ\"", "order-status.csv");

    take(order.omg());
    assertThat(refusal(order.ref().as("I13").with("MSH-4", "ORDERS").text()))
        .contains("was not made by a REF");
  }

  private static void take(String message) {
    Hl7 answer = GATEWAY.send(message.getBytes(UTF_8));
    assertThat(fields(answer, "MSH-9.1", "MSA-1")).as(answer.text()).containsExactly("ACK", "AA");
  }

  private static String refusal(String message) {
    return String.join(" ", fields(GATEWAY.send(message.getBytes(UTF_8)), "MSA-1", "MSA-3"));
  }

  private static Hl7 nth(Order360x order, int nth) {
    return CLINIC.awaitMessages(order.ref().number, nth).get(nth - 1);
  }

  private static List<String> fields(Hl7 message, String... places) {
    return Arrays.stream(places).map(message::get).toList();
  }
}
