package io.referralgateway.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.Fhir;
import io.referralgateway.support.Client;
import io.referralgateway.support.FhirPeer;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.MllpPeer;
import io.referralgateway.support.Ref;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Task.TaskStatus;

/**
 * Partners that take referrals round the loop. Like real ones they send a message until it gets a
 * positive answer, and then forget it. Now and then they stall, reset the connection or answer
 * wrongly.
 */
final class Loops implements Closeable {
  private static final int AT_ONCE = 24;

  /** Each kind of misbehaviour comes once in so many referrals, and once among the first. */
  private static final int CYCLE = 250;

  final MllpPeer clinic = new MllpPeer(0);
  final MllpPeer rehab = new MllpPeer(0);
  final FhirPeer centre = new FhirPeer(0);
  final AtomicInteger negativeAnswers = new AtomicInteger();

  /** By referral number, how many of its messages have had a positive answer. */
  final Map<String, Integer> acknowledged = new ConcurrentHashMap<>();

  private final FhirPeer down = new FhirPeer(0);
  private final CountDownLatch outage = new CountDownLatch(1);
  private final List<Ref> all = new ArrayList<>();
  private final AtomicInteger finished = new AtomicInteger();
  private final AtomicInteger turn = new AtomicInteger();
  private final ExecutorService workers = Executors.newFixedThreadPool(AT_ONCE);
  private final List<Future<?>> running = new CopyOnWriteArrayList<>();
  private volatile List<Client> nodes = List.of();

  Loops() {
    down.at(
        "/down/$process-message",
        (call, exchange) -> {
          outage.await();
          FhirPeer.answers(200, FhirPeer.response(MessageHeader.ResponseType.OK))
              .to(call, exchange);
        });
  }

  /** For the configuration in docker/. */
  Map<String, String> variables() {
    return Map.of(
        "BASE_URL", "http://127.0.0.1",
        "CLINIC_ADDRESSES", "127.0.0.1",
        "CLINIC_SEND_TO", "mllp://127.0.0.1:" + clinic.port(),
        "CENTRE_SEND_TO", "http://127.0.0.1:" + centre.port() + "/centre",
        "CENTRE_TOKEN", "centre-secret-token-0123456789");
  }

  /** What that configuration lacks. */
  String settings() {
    return """
    delivery: {timeout: 4s, first-retry: 200ms, longest-retry: 5s}
    partners.clinic: {refers-to: [centre, rehab, down], hl7v2.facility: CLINIC}
    partners.rehab: {name: Rehab, time-zone: UTC, hl7v2: {facility: REHAB, send-to: "mllp://127.0.0.1:%d"}}
    partners.down: {name: Down, fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:%d/down"}}
    """
        .formatted(rehab.port(), down.port());
  }

  private static String recipientOf(int index) {
    return index % 25 == 24 ? "down" : index % 2 == 0 ? "centre" : "rehab";
  }

  /** Starts loops until there have been so many. Each message goes to the next of the nodes. */
  void startUntil(List<Client> gateways, int count) {
    nodes = gateways;
    while (all.size() < count) {
      int index = all.size();
      Ref ref = Ref.to(recipientOf(index));
      all.add(ref);
      misbehave(ref, index % CYCLE);
      running.add(workers.submit(() -> play(ref, index)));
    }
  }

  void endTheOutage() {
    outage.countDown();
  }

  boolean areAllBusy() {
    return running.size() - finished.get() >= AT_ONCE;
  }

  void awaitNegativeAnswers(int more) {
    int before = negativeAnswers.get();
    Waiting.until(negativeAnswers::get, count -> count >= before + more);
  }

  /**
   * A repeat is allowed if it is the same bytes, and comes before anything later. Gives how many
   * there were.
   */
  int checkWhatArrived() {
    int repeats = 0;
    for (int index = 0; index < all.size(); index++) {
      String number = all.get(index).number;
      String recipient = recipientOf(index);
      List<String> requests =
          recipient.equals("rehab")
              ? rehab.received(number).stream().map(Hl7::text).toList()
              : (recipient.equals("down") ? down : centre)
                  .received(number).stream().map(FhirPeer.Call::body).toList();
      assertThat(Set.copyOf(requests)).as("the request of " + number).hasSize(1);
      List<Hl7> told = clinic.received(number);
      List<String> updates =
          IntStream.range(0, told.size())
              .filter(i -> i == 0 || !told.get(i).equals(told.get(i - 1)))
              .mapToObj(i -> told.get(i).get("RF1-1.4"))
              .toList();
      assertThat(updates)
          .as("the updates of " + number)
          .isEqualTo(recipient.equals("down") ? List.of() : List.of("accepted", "completed"));
      repeats += recipient.equals("down") ? 0 : requests.size() - 1 + told.size() - updates.size();
    }
    return repeats;
  }

  private Client gateway() {
    return nodes.get(turn.incrementAndGet() % nodes.size());
  }

  /** Passes on the first failure of a partner's own checks. */
  int progress() {
    running.stream()
        .filter(Future::isDone)
        .forEach(loop -> Unchecked.get(() -> Optional.ofNullable(loop.get())));
    return finished.get();
  }

  @Override
  public void close() throws IOException {
    endTheOutage();
    down.close();
    workers.shutdownNow();
    clinic.close();
    rehab.close();
    centre.close();
  }

  private void misbehave(Ref ref, int place) {
    List<MllpPeer.Reaction> v2 =
        List.of(
            (message, socket) -> socket.getInputStream().readAllBytes(),
            (message, socket) -> reset(socket),
            MllpPeer.answers(message -> "not HL7"),
            MllpPeer.answers(
                message -> message.ack("AA").replace(message.get("MSH-10"), "another")),
            MllpPeer.acks("AR"));
    List<FhirPeer.Reaction> http =
        List.of(
            (call, exchange) -> centre.awaitCalls(ref.number, 2),
            (call, exchange) -> {
              throw new IOException("the connection is dropped");
            },
            FhirPeer.answers(200, "text/html", "<html>Sign in to this network</html>"),
            FhirPeer.fails(500),
            FhirPeer.fails(429));
    int kind = place / 2;
    if (kind < v2.size()) {
      rehab.script(ref, v2.get(kind));
      centre.script(ref, http.get(kind));
    } else if (kind < 2 * v2.size() && place % 2 == 0) {
      clinic.script(ref, v2.get(kind - v2.size()));
    }
  }

  private static void reset(Socket socket) throws IOException {
    socket.setSoLinger(true, 0);
    socket.close();
  }

  private void play(Ref ref, int index) {
    Hl7 first = insist(ref, () -> v2(ref));
    if (recipientOf(index).equals("centre")) {
      Bundle request =
          Fhir.parse(
              Bundle.class,
              whenThere(() -> centre.received(ref.number).stream().findFirst()).body());
      for (Bundle update :
          List.of(
              Client.update(request, TaskStatus.ACCEPTED, "3.0"),
              Client.update(request, TaskStatus.COMPLETED, "7.0"))) {
        insist(
            ref,
            () ->
                Optional.of(gateway().message("centre", update))
                    .filter(reply -> reply.status() == 200));
      }
    } else if (recipientOf(index).equals("rehab")) {
      Hl7 request = whenThere(() -> rehab.received(ref.number).stream().findFirst());
      for (String status : List.of("accepted", "completed")) {
        insist(
            ref,
            () ->
                v2(
                    ref.with("MSH-4", "REHAB")
                        .with("MSH-9", "RRI^I12^RRI_I12")
                        .with("MSH-10", status + ref.number)
                        .with("RF1-1", "A^^^" + status)
                        .with("RF1-6", request.get("RF1-6"))));
      }
    }
    if (index % 5 == 0) {
      assertThat(untilPositive(() -> v2(ref))).as("the answer to a resend").isEqualTo(first);
    }
    finished.incrementAndGet();
  }

  private Optional<Hl7> v2(Ref message) {
    return Optional.of(gateway().send(message)).filter(answer -> answer.get("MSA-1").equals("AA"));
  }

  @CanIgnoreReturnValue
  private <T> T insist(Ref ref, Supplier<Optional<T>> send) {
    T answer = untilPositive(send);
    acknowledged.merge(ref.number, 1, Integer::sum);
    return answer;
  }

  private <T> T untilPositive(Supplier<Optional<T>> send) {
    return await()
        .forever()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(500))
        .pollInSameThread()
        .ignoreException(UncheckedIOException.class)
        .until(
            () ->
                send.get()
                    .or(
                        () -> {
                          negativeAnswers.incrementAndGet();
                          return Optional.empty();
                        }),
            Optional::isPresent)
        .orElseThrow();
  }

  /** One loop may outlast many restarts, so only the test as a whole runs out of patience. */
  private static <T> T whenThere(Callable<Optional<T>> probe) {
    return await().forever().pollInSameThread().until(probe, Optional::isPresent).orElseThrow();
  }
}
