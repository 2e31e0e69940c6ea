package io.referralgateway.flow.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.camel.ProducerTemplate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.annotation.Autowired;

class DeliveryTest extends RunningGateway {
  @Autowired private ProducerTemplate routes;

  @Test
  void aFhirDeliveryIsTriedAgainUnchangedUntilItArrives() {
    Ref ref = Ref.any();
    CountDownLatch never = new CountDownLatch(1);
    RECIPIENT.script(
        ref,
        FhirPeer.fails(503),
        FhirPeer.fails(429),
        (call, exchange) -> exchange.close(),
        (call, exchange) -> never.await(),
        FhirPeer.answers(200, "text/html", "<p>Sign in, " + Ref.SURNAME),
        FhirPeer.answers(200, "application/fhir+json", "{" + Ref.SURNAME),
        FhirPeer.answers(200, FhirPeer.response(MessageHeader.ResponseType.TRANSIENTERROR)));
    GATEWAY.refer(ref);
    assertThat(awaitDeliveries(ref, Status.DELIVERED).get(0).tries()).isEqualTo(8);
    assertThat(RECIPIENT.received(ref.number).stream().map(FhirPeer.Call::body).distinct())
        .hasSize(1);
    assertThat(referral(ref).state()).as("an answer is no acceptance").isEqualTo(State.REQUESTED);
    assertThat(log()).doesNotContain("\tat ");
    never.countDown();
  }

  static Stream<Arguments> positiveAnswers() {
    OperationOutcome fine = new OperationOutcome();
    fine.addIssue()
        .setSeverity(OperationOutcome.IssueSeverity.INFORMATION)
        .setCode(OperationOutcome.IssueType.INFORMATIONAL);
    return Stream.of("centre", "server")
        .flatMap(
            to ->
                Stream.of(
                        FhirPeer.answers(200, "application/fhir+json", ""),
                        FhirPeer.answers(202, "text/plain", ""),
                        FhirPeer.answers(204, "text/plain", ""),
                        FhirPeer.answers(200, fine),
                        FhirPeer.answers(201, "application/json", "{\"resourceType\":\"Bundle\"}"))
                    .map(answer -> Arguments.of(to, answer)));
  }

  @ParameterizedTest
  @MethodSource("positiveAnswers")
  void anEmptyOrPositiveAnswerIsADelivery(String to, FhirPeer.Reaction answer) {
    Ref ref = Ref.to(to);
    RECIPIENT.script(ref, answer);
    GATEWAY.refer(ref);
    assertThat(awaitDeliveries(ref, Status.DELIVERED).get(0).tries()).isEqualTo(1);
  }

  static Stream<Arguments> refusals() {
    FhirPeer.Reaction redirect =
        (call, exchange) -> {
          exchange.getResponseHeaders().add("Location", "/elsewhere");
          exchange.sendResponseHeaders(307, -1);
        };
    return Stream.of("centre", "server")
        .flatMap(
            to ->
                Stream.of(
                    Arguments.of(
                        to,
                        FhirPeer.fails(422),
                        "HTTP 422 at http://127.0.0.1:"
                            + RECIPIENT.port()
                            + "/"
                            + to
                            + ": Cannot take"),
                    Arguments.of(to, FhirPeer.fails(401), "HTTP 401"),
                    Arguments.of(to, FhirPeer.fails(200), "with an error: Cannot take"),
                    Arguments.of(to, redirect, "HTTP 307"),
                    Arguments.of(
                        to,
                        FhirPeer.answers(
                            200, FhirPeer.response(MessageHeader.ResponseType.FATALERROR)),
                        "fatal-error")));
  }

  @ParameterizedTest(name = "{0}: {2}")
  @MethodSource("refusals")
  void whatARecipientRefusesIsHeldWithItsWords(String to, FhirPeer.Reaction answer, String reason) {
    Ref ref = Ref.to(to);
    RECIPIENT.script(ref, answer);
    GATEWAY.refer(ref);
    assertThat(awaitDeliveries(ref, Status.HELD).get(0).reason()).contains(reason);
    assertThat(RECIPIENT.received(ref.number)).hasSize(1);
  }

  @Test
  void noConnectionIsOpenedAheadOfItsMessage() {
    Ref ref = Ref.any();
    Bundle sent = delivered(ref);
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.ACCEPTED, "3.0"));
    awaitDeliveries(ref, Status.DELIVERED, Status.DELIVERED);
    int before = CLINIC.connections();
    AtomicInteger onArrival = new AtomicInteger();
    CLINIC.script(
        ref,
        MllpPeer.answers(
            message -> {
              onArrival.set(CLINIC.connections());
              return message.ack("AA");
            }));
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.COMPLETED, "7.0"));
    awaitDeliveries(ref, Status.DELIVERED, Status.DELIVERED, Status.DELIVERED);
    assertThat(onArrival).hasValueGreaterThan(before);
  }

  @Test
  void onlyAPositiveAckOfThisMessageDeliversAnRri() {
    Ref ref = Ref.any();
    Bundle sent = delivered(ref);
    MllpPeer.Reaction byteByByte =
        (message, socket) -> {
          socket.setTcpNoDelay(true);
          for (byte next : ("\u000b" + message.ack("CA") + "\u001c\r").getBytes(UTF_8)) {
            socket.getOutputStream().write(next);
          }
        };
    CLINIC.script(
        ref,
        MllpPeer.acks("AR"),
        MllpPeer.answers(message -> message.ack("AA").replace(message.get("MSH-10"), "other")),
        MllpPeer.answers(message -> Ref.SURNAME),
        (message, socket) -> socket.close(),
        (message, socket) -> {},
        MllpPeer.answers(Hl7::text),
        byteByByte);
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.ACCEPTED, "3.0"));
    GATEWAY.message("centre", GatewayClient.update(sent, TaskStatus.COMPLETED, "7.0"));
    awaitDeliveries(ref, Status.DELIVERED, Status.DELIVERED, Status.DELIVERED);
    List<Hl7> received = CLINIC.received(ref.number);
    assertThat(received).hasSize(8);
    assertThat(received.subList(0, 7)).containsOnly(received.get(0));
    assertThat(received.get(7).get("RF1-1.4")).isEqualTo("completed");
    assertThat(log()).doesNotContain("\tat ");
  }

  @Test
  void whatKeepsFailingIsHeldInTheEndAndRetryAfterIsHonoured() {
    Ref ref = Ref.to("stalled-a");
    RECIPIENT.script(
        ref,
        (call, exchange) -> {
          exchange.getResponseHeaders().add("Retry-After", "600");
          exchange.sendResponseHeaders(503, -1);
        },
        FhirPeer.fails(500));
    GATEWAY.refer(ref);
    String id =
        Waiting.until(() -> deliveries(ref).get(0), delivery -> delivery.reason() != null).id();
    Waiting.until(this::log, log -> log.contains("is due again in 600 s"));
    assertThat(held().out()).contains(id + "\tretrying");
    sql("UPDATE delivery SET started_at = started_at - 3600000 WHERE id = '" + id + "'");
    assertThat(held("retry", id).status()).isZero();
    assertThat(awaitDeliveries(ref, Status.HELD).get(0).reason()).contains("HTTP 500");
    assertThat(held("retry", "--partner", "stalled-a").out()).startsWith(id);
    awaitDeliveries(ref, Status.DELIVERED);
  }

  @Test
  void aLostOrRepeatedWakeUpChangesNothing() throws Exception {
    Ref ref = Ref.to("server");
    camel.getRouteController().stopRoute("woken");
    try {
      GATEWAY.refer(ref);
      awaitDeliveries(ref, Status.DELIVERED);
    } finally {
      camel.getRouteController().startRoute("woken");
    }

    IntStream.range(0, 5).forEach(n -> routes.sendBody("jms:topic:deliveries.due.now", ""));
    GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
    awaitDeliveries(ref, Status.DELIVERED, Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number)).hasSize(2);
  }

  @Test
  void theBrokerWakesTheWorkers() throws Exception {
    Ref ref = Ref.any();
    camel.getRouteController().stopRoute("look-for-due");
    try {
      GATEWAY.message("centre", GatewayClient.update(delivered(ref), TaskStatus.ACCEPTED, "3.0"));
      awaitDeliveries(ref, Status.DELIVERED, Status.DELIVERED);
    } finally {
      camel.getRouteController().startRoute("look-for-due");
    }
  }

  @Test
  void noRouteGoesByTheWallClock() {
    assertThat(camel.getRoutes())
        .map(route -> route.getEndpoint().getEndpointUri())
        .anyMatch(uri -> uri.startsWith("scheduler:"))
        .noneMatch(uri -> uri.startsWith("timer:"));
  }

  @Test
  void aDeliveryThatArrivedWhileTheDatabaseFailedIsRecordedLaterAndNotSentAgain() {
    Ref ref = Ref.any();
    CompletableFuture<Runnable> mend = new CompletableFuture<>();
    RECIPIENT.script(
        ref,
        (call, exchange) -> {
          mend.complete(DATABASE.fail("INSERT", "delivery_try"));
          FhirPeer.answers(204, "text/plain", "").to(call, exchange);
        });
    GATEWAY.refer(ref);
    try {
      Waiting.until(
          this::log, log -> log.contains(deliveries(ref).get(0).id() + " waits for the database"));
    } finally {
      mend.join().run();
    }

    assertThat(awaitDeliveries(ref, Status.DELIVERED).get(0).tries()).isOne();
    assertThat(RECIPIENT.received(ref.number)).hasSize(1);
  }

  @Test
  void anArrivalThatCannotBeRecordedIsShownAsTheGatewaysFailure() {
    Ref first = Ref.any();
    Ref second = Ref.any();
    GATEWAY.refer(first);
    awaitDeliveries(first, Status.DELIVERED);
    DATABASE.run(
        "CREATE UNIQUE INDEX one_shown ON referral (referrer) WHERE shown_step IS NOT NULL AND placer_id IN ('%s', '%s')"
            .formatted(first.number, second.number));
    try {
      GATEWAY.refer(second);
      Waiting.until(
          () -> deliveries(second).get(0).reason(),
          reason -> reason != null && reason.startsWith("the gateway failed"));
    } finally {
      DATABASE.run("DROP INDEX one_shown");
    }

    assertThat(awaitDeliveries(second, Status.DELIVERED).get(0).tries()).isGreaterThan(1);
  }

  @Test
  void aRequestThatTheRecipientHasAnsweredIsNotSentAgain() {
    Ref ref = Ref.any();
    RECIPIENT.script(
        ref,
        (call, exchange) -> {
          GATEWAY.message(
              "centre", GatewayClient.update(call.bundle(), TaskStatus.ACCEPTED, "3.0"));
          exchange.close();
        });
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Status.SUPERSEDED, Status.DELIVERED);
    assertThat(RECIPIENT.received(ref.number)).hasSize(1);
  }
}
