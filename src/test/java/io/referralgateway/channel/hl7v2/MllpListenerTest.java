package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class MllpListenerTest extends RunningGateway {
  static Stream<Arguments> badMessages() {
    return Stream.of(
        Arguments.of(Ref.any().without("PID"), "AE", "PID^1", "101", "names no patient"),
        Arguments.of(Ref.any().plus("PID|2||other"), "AE", "PID^1", "102", "2 PID segments"),
        Arguments.of(Ref.any().with("PID-7", Ref.SURNAME), "AE", "PID^1^7", "102", "is not a date"),
        Arguments.of(Ref.any().with("MSH-4", "STRANGER"), "AR", "MSH^1^4", "103", "hl7v2.facility"),
        Arguments.of(Ref.any().with("MSH-9", "ADT^A01"), "AR", "MSH^1^9", "200", "ADT"),
        Arguments.of(Ref.any().with("MSH-9", "REF^I99"), "AR", "MSH^1^9", "201", "I99"),
        Arguments.of(Ref.any().with("MSH-12", "2.2"), "AR", "MSH^1^12", "203", "2.3 to 2.9"),
        Arguments.of(Ref.any().as("I13"), "AE", "RF1^1^6", "204", "has sent no referral"),
        Arguments.of(
            Ref.to("studio").with("MSH-4", "MUTE"),
            "AE",
            "MSH^1^6",
            "103",
            "gateway.partners.mute.refers-to"),
        Arguments.of(Ref.any().plus("stray " + Ref.SURNAME), "AR", "", "100", "is not a segment"));
  }

  @ParameterizedTest(name = "{4}")
  @MethodSource("badMessages")
  void badInputIsRefusedByFieldAndKeptAndTheConnectionGoesOn(
      Ref bad, String code, String place, String error, String cause) throws IOException {
    try (MllpSocket socket = GATEWAY.connect()) {
      Hl7 ack = new Hl7(new String(socket.exchange(bad.bytes()), UTF_8));
      assertThat(Stream.of("MSH-9.1", "MSA-1", "MSA-2", "ERR-2", "ERR-3.1").map(ack::get))
          .containsExactly("ACK", code, new Hl7(bad.text()).get("MSH-10"), place, error);
      assertThat(ack.get("ERR-8")).contains(cause);
      assertThat(new Hl7(new String(socket.exchange(Ref.any().bytes()), UTF_8)).get("MSA-1"))
          .isEqualTo("AA");
    }
    assertThat(refusedMessages())
        .anyMatch(
            refused ->
                refused.reason().contains(cause)
                    && messages.body(refused.id()).orElseThrow().text().equals(bad.text()));
  }

  @Test
  void whatIsNoMessageAtAllIsAnsweredToo() {
    byte[] noise = new byte[300];
    new Random(3).nextBytes(noise);
    for (byte[] junk :
        List.of(new byte[0], "hello".getBytes(UTF_8), "MSH|".getBytes(UTF_8), noise)) {
      assertThat(GATEWAY.send(junk).get("MSA-1")).isEqualTo("AR");
    }
  }

  @Test
  void anOversizedMessageIsRefusedByItsControlId() {
    Ref ref = Ref.any().plus("NTE|1||" + "x".repeat(7_000_000));
    Hl7 ack = GATEWAY.send(ref);
    assertThat(List.of(ack.get("MSA-1"), ack.get("MSA-2")))
        .containsExactly("AR", "C-" + ref.number);
    assertThat(ack.get("MSA-3")).contains("gateway.max-message-size");
  }

  @Test
  void answersTakeTheShapeOfTheSendersVersion() {
    assertThat(GATEWAY.refer(Ref.any().with("MSH-12", "2.3")).get("MSH-9")).isEqualTo("RRI^I12");
    Hl7 ack = GATEWAY.send(Ref.any().with("MSH-12", "2.4").with("PID-7", "x"));
    assertThat(List.of(ack.get("MSH-9"), ack.get("MSH-12"), ack.get("ERR-1")))
        .containsExactly("ACK^I12^ACK", "2.4", "PID^1^7^102&Data type error&HL70357");
  }

  @Test
  void framesInOneWriteAreAnsweredInOrderThoughTheSenderHasClosedItsSide() throws IOException {
    List<Ref> refs = Stream.generate(() -> Ref.to("gym")).limit(12).toList();
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), GATEWAY.mllpPort())) {
      socket.setSoTimeout(60_000);
      socket
          .getOutputStream()
          .write(
              refs.stream()
                  .map(ref -> "\0\u000b" + ref.text() + "\u001c\r\n")
                  .collect(joining())
                  .getBytes(UTF_8));
      socket.shutdownOutput();
      MllpSocket answers = new MllpSocket(socket);
      for (Ref ref : refs) {
        assertThat(new String(answers.read().orElseThrow(), UTF_8))
            .contains("MSA|AA|C-" + ref.number + "\r");
      }
      assertThat(answers.read()).isEmpty();
    }
  }

  @Test
  void anUpdateMustComeFromTheReferrerAndNameThePatient() {
    Ref ref = Ref.any();
    GATEWAY.refer(ref);
    assertThat(GATEWAY.send(ref.as("I14").with("MSH-4", "PRACTICE")).get("ERR-2"))
        .isEqualTo("RF1^1^6");
    for (String event : List.of("I13", "I14", "I15")) {
      Hl7 ack = GATEWAY.send(ref.as(event).with("PID-3", "other^^^CLINIC^MR"));
      assertThat(List.of(ack.get("MSA-1"), ack.get("ERR-2"))).containsExactly("AE", "PID^1^3");
      assertThat(ack.text()).doesNotContain(Ref.SURNAME);
    }
    assertThat(GATEWAY.send(ref.with("PID-3", "other^^^CLINIC^MR")).get("ERR-3.1"))
        .isEqualTo("205");
    assertThat(GATEWAY.send(ref.as("I13").with("MSH-6", "studio")).get("MSA-3"))
        .contains("has gone to centre");
    assertThat(referral(ref).history()).hasSize(1);
  }

  @Test
  void aReferralThatHasEndedCannotBeChangedCancelledOrSentAgain() {
    Ref ref = Ref.any();
    GATEWAY.message("centre", GatewayClient.update(delivered(ref), TaskStatus.REJECTED, "4.0"));
    for (String event : List.of("I12", "I13", "I14")) {
      Hl7 ack = GATEWAY.send(ref.as(event));
      assertThat(ack.get("MSA-1")).isEqualTo("AE");
      assertThat(ack.get("MSA-3")).contains("declined");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ctr, '', centre",
    "GATEWAY, PRD|RT|Example Studio, studio",
    "gym, PRD|RT||||||1888888881^NPI, centre",
    "gym, PRD|RT|Studio^Sid, gym",
    "NOBODY, '', centre"
  })
  void choosesTheRecipientThatIsNamedElseTheDefault(
      String facility, String provider, String recipient) {
    Ref ref = Ref.to(facility).plus(provider);
    GATEWAY.refer(ref);
    assertThat(referral(ref).recipient()).isEqualTo(recipient);
  }

  @Test
  void aFailedCommitIsNeverAnsweredPositively() {
    Ref ref = Ref.any();
    Runnable mend = DATABASE.fail("INSERT", "message");
    try {
      Hl7 ack = GATEWAY.send(ref);
      assertThat(List.of(ack.get("MSA-1"), ack.get("ERR-3.1"))).containsExactly("AR", "207");
      assertThat(referrals.byPlacerId(new PlacerId(ref.number, ""), Party.REFERRER, "clinic"))
          .isEmpty();
      assertThat(log()).contains("disk full");
    } finally {
      mend.run();
    }
    assertThat(Resources.number(delivered(ref))).isEqualTo(ref.number);
  }
}
