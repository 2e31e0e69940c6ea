package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.PeerPrograms;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jar against HAPI's JPA server, in a JVM of its own. Run by {@code mvn verify -Ppeers}. */
@Tag("peer")
@Tag("jar")
class JpaServerIT {
  private static final String CONFIG =
      """
      gateway:
        mllp.listen: %d
        partners:
          clinic:
            name: Example Clinic
            time-zone: UTC
            identifier-system: https://clinic.example/id
            refers-to: [trainer, centre, pantry, shelter]
            hl7v2: {facility: CLINIC, send-to: "mllp://127.0.0.1:%d"}
          trainer:
            name: Example Trainer
            locations: [{name: Main Hall}]
            fhir: {guide: pa-1.0.1, exchange: transaction, send-to: &server "http://127.0.0.1:%d/fhir", poll: 1s}
          pantry:
            name: Example Pantry
            locations: [{name: Main Hall, address: {city: Dayton}}]
            fhir: {guide: sdoh-2.1.0, exchange: transaction, send-to: *server, poll: 1s}
          shelter:
            name: Example Shelter
            locations: [{name: Main Hall, address: {city: Dayton}}]
            fhir: {guide: sdoh-3.0.0, exchange: transaction, send-to: *server, poll: 1s}
          centre:
            name: Example Centre
            fhir: {guide: bser-2.0.0-ballot, exchange: transaction, send-to: *server, poll: 1s}
      """;

  @TempDir Path folder;

  /** The server's base has the same form as a gateway's, so one client calls both. */
  private final GatewayClient client = GatewayClient.onFreePorts();

  @Test
  void theServerTakesTheTransactionsAndItsChangesComeBackAcrossARestart() throws Exception {
    List<Ref> refs =
        Stream.of("trainer", "trainer", "trainer", "trainer", "centre", "pantry", "shelter")
            .map(to -> Ref.to(to).plus("IN1|1|GOLD||Plan", "OBX|1|NM|X^Steps||4000"))
            .toList();
    try (Jar server = startServer();
        MllpPeer clinic = new MllpPeer(0)) {
      server.ready();
      Path config =
          Files.writeString(
              folder.resolve("gateway.yml"),
              CONFIG.formatted(client.mllpPort(), clinic.port(), client.httpPort()));
      try (Jar gateway = new Jar(folder, "serve", "--config", config)) {
        gateway.ready();
        refs.forEach(client::refer);
        refs.forEach(ref -> change(ref, task -> task.setStatus(TaskStatus.ACCEPTED)));
        refs.forEach(ref -> clinic.awaitStatus(ref.number, "accepted"));

        client.refer(refs.get(0).as("I13").with("RF1-2", "S"));
        assertThat(
                task(refs.get(0), task -> task.getPriority() == Task.TaskPriority.STAT).getStatus())
            .isEqualTo(TaskStatus.ACCEPTED);
        client.refer(refs.get(0).as("I14"));
        task(refs.get(0), task -> task.getStatus() == TaskStatus.CANCELLED);
        clinic.awaitStatus(refs.get(0).number, "cancelled");
      }

      List<Ref> open = refs.subList(1, refs.size());
      open.forEach(
          ref ->
              change(
                  ref,
                  task ->
                      task.setStatus(TaskStatus.COMPLETED)
                          .addOutput()
                          .setType(Feedback.resultingActivity())
                          .setValue(isGravity(ref) ? procedure(task) : report(task))));
      try (Jar gateway = new Jar(folder, "serve", "--config", config)) {
        gateway.ready();
        assertThat(open)
            .allSatisfy(
                ref ->
                    assertThat(
                            clinic
                                .awaitStatus(ref.number, "completed")
                                .get(isGravity(ref) ? "OBX-5.1" : "OBX-5"))
                        .endsWith(isGravity(ref) ? "710925007" : "^PDF^Base64^JVBERi0x"));
        assertThat(gateway.output()).doesNotContain("ERROR", "refused", "held");
      }
    }
  }

  private Jar startServer() throws IOException, InterruptedException {
    return new Jar(
        folder, PeerPrograms.program("jpa-server", "JpaServer"), client.httpPort(), folder);
  }

  private Task task(Ref ref, Predicate<Task> fits) {
    return Waiting.present(
        () ->
            Resources.all(
                    client
                        .call(
                            "GET",
                            null,
                            "/Task?identifier=" + ref.number,
                            null,
                            "Cache-Control",
                            "no-cache")
                        .as(Bundle.class),
                    Task.class)
                .stream()
                .filter(fits)
                .findFirst());
  }

  private void change(Ref ref, Consumer<Task> edit) {
    Task task = task(ref, any -> true);
    edit.accept(task);
    GatewayClient.Reply reply = client.put(null, task);
    assertThat(reply.status()).as(reply.body()).isEqualTo(200);
  }

  private static boolean isGravity(Ref ref) {
    return ref.text().matches("(?s).*\\|(pantry|shelter)\\|.*");
  }

  private Reference procedure(Task task) {
    Procedure done =
        new Procedure()
            .setStatus(Procedure.ProcedureStatus.COMPLETED)
            .setCode(Fhir.concept("http://snomed.info/sct", "710925007"))
            .setSubject(task.getFor())
            .addBasedOn(task.getFocus())
            .setPerformed(new DateTimeType("2026-03-05"));
    return ResourceSet.referenceTo(
        client.call("POST", null, "/Procedure", Fhir.json(done)).as(Procedure.class));
  }

  private Reference report(Task task) {
    DiagnosticReport report =
        new DiagnosticReport()
            .setStatus(DiagnosticReport.DiagnosticReportStatus.FINAL)
            .setCode(new CodeableConcept().setText("Report"))
            .setSubject(task.getFor())
            .addPresentedForm(
                new Attachment()
                    .setContentType("application/pdf")
                    .setData("%PDF-1".getBytes(UTF_8)));
    return ResourceSet.referenceTo(
        client
            .call("POST", null, "/DiagnosticReport", Fhir.json(report))
            .as(DiagnosticReport.class));
  }
}
