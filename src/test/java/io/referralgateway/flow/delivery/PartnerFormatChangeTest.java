package io.referralgateway.flow.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.TaskServer;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** After a partner's format or exchange is changed, its open referrals go on in the new one. */
@Tag("server")
class PartnerFormatChangeTest {
  private static final String PARTNERS =
      """
      partners:
        clinic: {name: Clinic, refers-to: [leaver, mover, rehab], %s}
        practice: {name: Practice, token: practice-secret-token-0123456789, refers-to: [rehab], %s}
        surgery: {name: Surgery, refers-to: [leaver, mover], hl7v2: {facility: SURGERY, send-to: MLLP}}
        rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: MLLP}}
        leaver: {name: Leaver, requires-consent: true, %s}
        mover: {name: Mover, token: mover-secret-token-0123456789, %s}
      """;

  @Test
  void whatWasWrittenWithEverythingNeitherGoesNorStaysHostedUnderTheMinimum(@TempDir Path folder) {
    String partners =
        """
        partners:
          clinic: {name: Clinic, refers-to: [host, rehab], hl7v2.facility: CLINIC}
          host: {name: Host, receives: %1$s, token: host-secret-token-0123456789, fhir: {guide: pa-1.0.1, exchange: hosted}}
          rehab: {name: Rehab, receives: %1$s, hl7v2: {facility: REHAB, send-to: "mllp://127.0.0.1:%2$d"}}
        """;
    int port = GatewayClient.freePort();
    Ref hosted = Ref.to("host").plus("OBX|1|ST|^Plantedtest||reactive");
    Ref waiting = Ref.to("rehab").plus("OBX|1|ST|^Plantedtest||reactive");
    try (SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start(partners.formatted("everything", port));
      Stream.of(hosted, waiting).forEach(gateway.client::refer);
      Waiting.until(
          () -> gateway.database().count("delivery WHERE payload IS NOT NULL"),
          written -> written == 2);
      assertThat(gateway.client.get("host", "/Observation").body()).contains("Plantedtest");

      gateway.start(partners.formatted("minimum", port));
      try (MllpPeer rehab = new MllpPeer(port)) {
        assertThat(rehab.awaitMessages(waiting.number, 1).get(0).text())
            .contains("Prediabetes")
            .doesNotContain("Plantedtest");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      Waiting.until(
          () -> gateway.client.get("host", "/Observation").as(Bundle.class).getTotal(),
          left -> left == 0);
    }
  }

  @Test
  void referrersAndRecipientsCloseTheirLoops(@TempDir Path folder) throws IOException {
    try (MllpPeer v2 = new MllpPeer(0);
        FhirPeer fhir = new FhirPeer(0);
        SeparateGateway gateway = new SeparateGateway(folder)) {
      UnaryOperator<String> placed =
          keys ->
              keys.replace("MLLP", "'mllp://127.0.0.1:" + v2.port() + "'")
                  .replace("WEB", "'http://127.0.0.1:" + fhir.port() + "/mover'");
      GatewayClient client = gateway.client;
      gateway.start(
          placed.apply(
              PARTNERS.formatted(
                  "hl7v2: {facility: CLINIC, send-to: MLLP}",
                  "fhir: {guide: pa-1.0.1, exchange: hosted}",
                  "hl7v2: {facility: LEAVER, send-to: MLLP}",
                  "fhir: {guide: pa-1.0.1, exchange: hosted}")));
      Ref left = Ref.to("leaver").with("MSH-4", "SURGERY").plus("CON|1|001|||||||||A");
      Ref ended = Ref.to("leaver").with("MSH-4", "SURGERY").plus("CON|1|001|||||||||A");
      Ref withheld = Ref.to("leaver").with("MSH-4", "SURGERY");
      Ref moved = Ref.to("mover").with("MSH-4", "SURGERY");
      Ref ofClinic = Ref.to("rehab");
      Ref ofPractice = Ref.any();
      Stream.of(left, ended, withheld, moved, ofClinic).forEach(client::refer);
      client.report(
          "practice",
          FhirRequest.of(ofPractice.number, "rehab", "https://practice.example").message());
      Stream.of(left, ended, ofClinic, ofPractice).forEach(ref -> v2.awaitMessages(ref.number, 1));
      client.refer(left.answer("LEAVER", "accepted"));
      client.refer(ended.answer("LEAVER", "completed"));
      client.put("mover", client.awaitTask("mover", moved.number).setStatus(TaskStatus.ACCEPTED));
      Waiting.until(
          () -> gateway.database().count("delivery WHERE state IN ('PENDING', 'UNKNOWN')"),
          open -> open == 0);

      TaskServer server = fhir.under("mover", new TaskServer(true));
      gateway.start(
          placed.apply(
              PARTNERS.formatted(
                  "token: clinic-secret-token-0123456789, fhir: {guide: pa-1.0.1, exchange:"
                      + " hosted}",
                  "hl7v2: {facility: PRACTICE, send-to: MLLP}",
                  "token: leaver-secret-token-0123456789, fhir: {guide: pa-1.0.1, exchange:"
                      + " hosted}",
                  "fhir: {guide: bser-2.0.0-ballot, exchange: transaction, send-to: WEB, poll:"
                      + " 250ms}")));

      Task handed = client.awaitTask("leaver", left.number);
      assertThat(handed.getStatus()).isEqualTo(TaskStatus.ACCEPTED);
      client.put("leaver", handed.setStatus(TaskStatus.COMPLETED));
      v2.awaitStatus(left.number, "completed");
      assertThat(client.get("leaver", "/Task").as(Bundle.class).getTotal())
          .as("neither the ended nor the withheld one")
          .isOne();

      server.change(
          server.await(
              moved.number,
              task -> task.getBusinessStatus().getCodingFirstRep().getCode().equals("3.0")),
          task -> task.setStatus(TaskStatus.COMPLETED));
      v2.awaitStatus(moved.number, "completed");

      client.put(
          "clinic", client.awaitTask("clinic", ofClinic.number).setStatus(TaskStatus.CANCELLED));
      assertThat(v2.awaitMessages(ofClinic.number, 2).get(1).get("MSH-9.2")).isEqualTo("I14");

      client.refer(ofPractice.answer("REHAB", "accepted"));
      Hl7 told = v2.awaitStatus(ofPractice.number, "accepted");
      assertThat(List.of(told.get("MSH-6"), told.get("PID-3.1")))
          .containsExactly("PRACTICE", "MRN-" + ofPractice.number);
      assertThat(client.refer(ofPractice.as("I14").with("MSH-4", "PRACTICE")).get("RF1-1.5"))
          .isEqualTo("cancel requested");
    }
  }
}
