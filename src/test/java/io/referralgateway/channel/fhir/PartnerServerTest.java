package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.write.NotificationWriter;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.sample.Ref;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

/** A recipient whose Tasks live on its own server. */
class PartnerServerTest extends RunningGateway {
  private static Task changed(Bundle sent, TaskStatus status, Instant at) {
    Task task = Resources.one(sent, Task.class).copy().setStatus(status);
    task.getMeta().setVersionId("2").setLastUpdatedElement(Fhir.instant(at));
    return task;
  }

  private static Bundle page(String next, Task... tasks) {
    Bundle page = new Bundle().setType(Bundle.BundleType.SEARCHSET);
    Arrays.stream(tasks).forEach(task -> page.addEntry().setResource(task));
    page.addLink()
        .setRelation(next == null ? "self" : "next")
        .setUrl("http://127.0.0.1:" + RECIPIENT.port() + requireNonNullElse(next, "/"));
    return page;
  }

  @Test
  void pollingFollowsEveryPageAndMovesItsMarkOnlyWhenAllAreIn() {
    int before = RECIPIENT.receivedAt("/polled/Task").size();
    Ref one = Ref.to("polled");
    Ref two = Ref.to("polled");
    Instant at = Instant.now().truncatedTo(ChronoUnit.SECONDS);
    Task foreign = new Task().setStatus(TaskStatus.COMPLETED);
    foreign.setId("not-ours");
    RECIPIENT.at(
        "/polled/Task",
        FhirPeer.answers(
            200, page("/polled/more", foreign, changed(delivered(one), TaskStatus.ACCEPTED, at))));
    Task later = changed(delivered(two), TaskStatus.COMPLETED, at.plusSeconds(600));
    RECIPIENT.at("/polled/more", FhirPeer.fails(503));
    GATEWAY.poll("polled");
    CLINIC.awaitStatus(one.number, "accepted");
    Waiting.until(this::log, log -> log.contains("Polling polled failed"));

    RECIPIENT.at("/polled/more", FhirPeer.answers(200, page("/outside/more", later)));
    GATEWAY.poll("polled");
    CLINIC.awaitStatus(two.number, "completed");
    Waiting.until(this::log, log -> log.contains("leads away from the configured server"));
    assertThat(RECIPIENT.receivedAt("/outside")).isEmpty();
    assertThat(
            RECIPIENT.receivedAt("/polled/Task").stream()
                .skip(before)
                .map(call -> call.uri().getQuery())
                .filter(Objects::nonNull)
                .map(query -> query.substring(query.indexOf("_lastUpdated")))
                .distinct())
        .hasSize(1);

    RECIPIENT.at("/polled/more", FhirPeer.answers(200, page(null, later)));
    Waiting.until(
        () -> {
          GATEWAY.poll("polled");
          return RECIPIENT.receivedAt("/polled/Task");
        },
        calls ->
            String.valueOf(calls.get(calls.size() - 1).uri().getQuery())
                .contains("ge" + at.plusSeconds(480)));
    assertThat(CLINIC.received(one.number)).hasSize(1);
    assertThat(refusedMessages()).noneMatch(refused -> refused.partner().equals("polled"));
  }

  @Test
  void aLinkUnderAnotherHostNameGivesOnlyItsQuery() {
    Ref ref = Ref.to("polled");
    Bundle first = page(null);
    first.addLink().setRelation("next").setUrl("http://inner.invalid:8080/r4?_getpages=7");
    RECIPIENT.at(
        "/polled",
        FhirPeer.answers(
            200, page(null, changed(delivered(ref), TaskStatus.ACCEPTED, Instant.now()))));
    RECIPIENT.at("/polled/Task", FhirPeer.answers(200, first));
    try {
      GATEWAY.poll("polled");
      CLINIC.awaitStatus(ref.number, "accepted");
    } finally {
      RECIPIENT.at("/polled/Task", FhirPeer.answers(200, page(null)));
      RECIPIENT.at(
          "/polled",
          FhirPeer.answers(200, new Bundle().setType(Bundle.BundleType.TRANSACTIONRESPONSE)));
    }
    assertThat(RECIPIENT.receivedAt("/polled"))
        .anyMatch(call -> call.uri().toString().equals("/polled?_getpages=7"));
  }

  @Test
  void pollingRunsByItself() {
    Ref ref = Ref.to("timed");
    RECIPIENT.at("/timed/Task", FhirPeer.answers(200, page(null)));
    RECIPIENT.at(
        "/timed/Task",
        FhirPeer.answers(
            200, page(null, changed(delivered(ref), TaskStatus.REJECTED, Instant.now()))));
    assertThat(CLINIC.awaitStatus(ref.number, "rejected").get("RF1-1.1")).isEqualTo("R");
  }

  @Test
  void aNotificationIsReadFromTheConfiguredServerWhateverAddressItGives() {
    Ref ref = Ref.to("polled");
    Task task = changed(delivered(ref), TaskStatus.ACCEPTED, Instant.now());
    RECIPIENT.keep("/polled", task);
    Bundle notice =
        NotificationWriter.of(
            UUID.randomUUID().toString(),
            Instant.now(),
            "http://127.0.0.1:" + RECIPIENT.port() + "/outside",
            "any",
            task.getIdPart());
    assertThat(GATEWAY.call("POST", "polled", "", Fhir.json(notice)).status()).isEqualTo(200);
    assertThat(referral(ref).state()).isEqualTo(State.ACCEPTED);
    assertThat(RECIPIENT.receivedAt("/outside")).isEmpty();
  }

  @Test
  void aChangeDoesNotOverwriteWhatTheRecipientHasDoneUnseen() {
    Ref ref = Ref.to("polled");
    Task theirs = changed(delivered(ref), TaskStatus.ACCEPTED, Instant.now());
    theirs.addNote().setText("See you Monday");
    RECIPIENT.keep("/polled", theirs);
    GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
    Bundle change = RECIPIENT.awaitBundle(ref.number, 2);
    Task task = Resources.one(change, Task.class);
    assertThat(
            List.of(
                task.getStatus().toCode(),
                task.getPriority().toCode(),
                task.getNoteFirstRep().getText(),
                change.getEntryFirstRep().getRequest().getIfMatch()))
        .containsExactly("accepted", "stat", "See you Monday", "W/\"2\"");
    CLINIC.awaitStatus(ref.number, "accepted");

    theirs.setStatus(TaskStatus.COMPLETED).getMeta().setVersionId("4");
    RECIPIENT.keep("/polled", theirs);
    GATEWAY.refer(ref.as("I14"));
    CLINIC.awaitStatus(ref.number, "completed");
    awaitDeliveries(
        ref,
        Status.DELIVERED,
        Status.DELIVERED,
        Status.DELIVERED,
        Status.SUPERSEDED,
        Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number)).hasSize(2);
  }

  @Test
  void retryAfterAppliesToEveryDeliveryOfThePartner() {
    Ref first = Ref.to("throttled").with("MSH-4", "STRICT");
    Ref second = Ref.to("throttled").with("MSH-4", "STRICT");
    RECIPIENT.script(
        first,
        (call, exchange) -> {
          exchange.getResponseHeaders().add("Retry-After", "600");
          FhirPeer.fails(429).to(call, exchange);
        });
    GATEWAY.refer(first);
    Waiting.present(() -> Optional.ofNullable(deliveries(first).get(0).reason()));
    GATEWAY.refer(second);
    delivered(Ref.to("polled"));
    assertThat(deliveries(second).get(0).tries()).isZero();
    sql("UPDATE retry_after SET ends_at = 0 WHERE partner = 'throttled'");
    awaitDeliveries(second, Status.DELIVERED);
  }

  @Test
  void aPollWaitsAsLongAsRetryAfterSays() {
    Ref ref = Ref.to("throttled-polls").with("MSH-4", "STRICT");
    RECIPIENT.at(
        "/throttled-polls/Task",
        (call, exchange) -> {
          exchange.getResponseHeaders().add("Retry-After", "600");
          FhirPeer.fails(429).to(call, exchange);
        });
    Task accepted = changed(delivered(ref), TaskStatus.ACCEPTED, Instant.now());
    GATEWAY.poll("throttled-polls");
    awaitHeld("throttled-polls");
    RECIPIENT.at("/throttled-polls/Task", FhirPeer.answers(200, page(null, accepted)));
    Ref other = Ref.to("timed");
    Task rejected = changed(delivered(other), TaskStatus.REJECTED, Instant.now());
    GATEWAY.poll("throttled-polls");
    RECIPIENT.at("/timed/Task", FhirPeer.answers(200, page(null, rejected)));
    CLINIC.awaitStatus(other.number, "rejected");
    assertThat(RECIPIENT.receivedAt("/throttled-polls/Task")).hasSize(1);
    sql("UPDATE retry_after SET ends_at = 0 WHERE partner = 'throttled-polls'");
    GATEWAY.poll("throttled-polls");
    Waiting.until(() -> referral(ref).state(), State.ACCEPTED::equals);
  }
}
