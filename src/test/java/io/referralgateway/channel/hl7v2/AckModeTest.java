package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AckModeTest extends RunningGateway {
  private static Ref asking(String accept, String application) {
    return Ref.any().with("MSH-15", accept).with("MSH-16", application);
  }

  /** Everything that comes back on the connection. */
  private static List<Hl7> answers(byte[] message) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), GATEWAY.mllpPort());
        MllpSocket frames = new MllpSocket(socket)) {
      socket.setSoTimeout((int) Waiting.PATIENCE.toMillis());
      frames.write(message);
      socket.shutdownOutput();
      List<Hl7> answers = new ArrayList<>();
      for (Optional<byte[]> frame = frames.read(); frame.isPresent(); frame = frames.read()) {
        answers.add(new Hl7(new String(frame.get(), UTF_8)));
      }
      return answers;
    }
  }

  private static List<String> codes(Ref ref) throws IOException {
    return answers(ref.bytes()).stream().map(answer -> answer.get("MSA-1")).toList();
  }

  @ParameterizedTest
  @CsvSource({"AL,CA,CE", "al,CA,CE", "SU,CA,''", "ER,'',CE", "NE,'',''", "XX,AA,AE"})
  void theAcceptAcknowledgementComesOnlyWhereItIsAskedFor(String asked, String good, String bad)
      throws IOException {
    Ref taken = asking(asked, "");
    assertThat(String.join(" ", codes(taken))).isEqualTo(good);
    awaitDeliveries(taken, Status.DELIVERED);
    assertThat(String.join(" ", codes(asking(asked, "").without("PID")))).isEqualTo(bad);
  }

  @Test
  void anUnknownTypeIsRejected() throws IOException {
    assertThat(codes(asking("AL", "AL").with("MSH-9", "ADT^A01"))).containsExactly("CR");
  }

  @Test
  void theApplicationsAnswerFollowsOnceAsAMessageOfItsOwn() throws IOException {
    Ref ref = asking("AL", "AL");
    assertThat(codes(ref)).containsExactly("CA");
    assertThat(codes(ref)).containsExactly("CA");
    Hl7 answer = CLINIC.awaitMessages(ref.number, 1).get(0);
    assertThat(Stream.of("MSH-9.1", "MSA-1", "MSA-2", "MSH-15", "MSH-16").map(answer::get))
        .containsExactly("RRI", "AA", "C-" + ref.number, "AL", "NE");
    awaitDeliveries(ref, Status.DELIVERED, Status.DELIVERED);
    assertThat(CLINIC.received(ref.number)).hasSize(1);
  }

  @Test
  void aRefusalThatMayNotComeAtOnceComesLater() throws IOException {
    Ref ref = asking("NE", "ER").without("PID");
    assertThat(codes(ref)).isEmpty();
    Waiting.until(
        () -> CLINIC.received(""),
        acks ->
            acks.stream()
                .anyMatch(
                    ack ->
                        ack.get("MSA-2").equals("C-" + ref.number)
                            && ack.get("MSA-1").equals("AE")));
  }

  @Test
  void aSenderWithNoAddressIsAnsweredOnItsConnection() throws IOException {
    assertThat(codes(asking("NE", "AL").with("MSH-4", "MUTE"))).containsExactly("AA");
  }

  @Test
  void partnersCanHavePlainAcksOrAaOrOriginalMode() {
    assertThat(
            Stream.of("MSH-9.1", "MSA-1").map(GATEWAY.send(Ref.any().with("MSH-4", "PLAIN"))::get))
        .containsExactly("ACK", "AA");
    assertThat(GATEWAY.send(asking("AL", "NE").with("MSH-4", "PLAIN")).get("MSA-1"))
        .isEqualTo("AA");
    assertThat(GATEWAY.send(asking("NE", "NE").with("MSH-4", "SITE")).get("MSH-9.1"))
        .isEqualTo("RRI");
  }

  @Test
  void aQueryIsAnsweredWithTheStateEvenForAPartnerThatWantsPlainAcks() {
    Ref ref = Ref.any().with("MSH-4", "PLAIN");
    GATEWAY.refer(ref);
    assertThat(GATEWAY.refer(ref.as("I15")).get("RF1-1.4")).isEqualTo("requested");
  }

  @Test
  void anErrorAfterTheRecipientsCaOnTheSameConnectionHoldsTheDelivery() {
    Ref ref = Ref.to("to-v2");
    CLINIC.script(
        ref,
        (message, socket) -> {
          MllpPeer.acks("CA").to(message, socket);
          socket.setSoTimeout(100);
          try {
            socket.getInputStream().read(); // Returns if the gateway has hung up on the CA.
          } catch (SocketTimeoutException stillOpen) {
            MllpPeer.acks("AE").to(message, socket);
          }
        });
    GATEWAY.refer(ref);
    assertThat(awaitDeliveries(ref, Status.HELD)).hasSize(1);
  }

  @Test
  void aRecipientsLaterErrorHoldsWhatItHadAccepted() throws IOException {
    Ref ref = Ref.to("enhanced").with("MSH-4", "SITE");
    CLINIC.script(ref, MllpPeer.acks("CA"));
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Status.DELIVERED);
    Hl7 sent = CLINIC.received(ref.number).get(0);
    assertThat(sent.get("MSH-15") + sent.get("MSH-16")).isEqualTo("ALAL");
    assertThat(answers(sent.ack("AA").replace("CLINIC", "ENHANCED").getBytes(UTF_8)))
        .allMatch(answer -> answer.get("MSA-1").equals("AA"));
    assertThat(deliveries(ref).get(0).status()).isEqualTo(Status.DELIVERED);
    answers(sent.ack("AE").getBytes(UTF_8)); // From another partner.
    assertThat(deliveries(ref).get(0).status()).isEqualTo(Status.DELIVERED);
    answers(sent.ack("AE").replace("CLINIC", "ENHANCED").getBytes(UTF_8));
    assertThat(held().out()).contains(awaitDeliveries(ref, Status.HELD).get(0).id());
  }
}
