package io.referralgateway.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.TaskServer;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Bytes;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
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
import org.awaitility.core.ConditionFactory;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;

/**
 * Partners that take referrals round the loop. Like real ones they send a message until it gets a
 * positive answer, and then forget it. Now and then they stall, reset the connection or answer
 * wrongly.
 */
final class ReferralTraffic implements Closeable {
  private static final int AT_ONCE = 24;

  /** Each kind of misbehaviour comes once in so many referrals, and once among the first. */
  private static final int CYCLE = 250;

  /** How many of those are for that. The others take turns with every referrer and recipient. */
  private static final int MISBEHAVING = 20;

  final MllpPeer clinic = new MllpPeer(0);
  final MllpPeer rehab = new MllpPeer(0);
  final FhirPeer centre = new FhirPeer(0);
  final AtomicInteger negativeAnswers = new AtomicInteger();

  /** By referral number, how many of its messages have had a positive answer. */
  final Map<String, Integer> acknowledged = new ConcurrentHashMap<>();

  private final FhirPeer down = new FhirPeer(0);
  private final TaskServer gym = centre.under("gym", new TaskServer(false));
  private final DirectNetwork direct;
  private final FhirPeer hospital = new FhirPeer(0);
  private final CountDownLatch outage = new CountDownLatch(1);
  private final List<Ref> all = new ArrayList<>();
  private final AtomicInteger finished = new AtomicInteger();
  private final AtomicInteger turn = new AtomicInteger();
  private final ExecutorService workers = Executors.newFixedThreadPool(AT_ONCE);
  private final List<Future<?>> running = new CopyOnWriteArrayList<>();
  private final ListMultimap<String, Hl7> mails = ArrayListMultimap.create();
  private final Set<String> confirmed = ConcurrentHashMap.newKeySet();
  private int mailsRead;
  private volatile List<GatewayClient> nodes = List.of();

  ReferralTraffic() {
    direct = new DirectNetwork(Path.of("target", "direct-" + UUID.randomUUID()));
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
    return direct.asHisp()
        + """
        delivery: {timeout: 4s, first-retry: 200ms, longest-retry: 5s}
        partners.clinic: {refers-to: &all [centre, rehab, studio, gym, down], hl7v2.facility: CLINIC}
        partners.hospital: {name: Hospital, token: hospital-secret-token-0123456789, refers-to: *all, fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:%3$d/hospital"}}
        partners.ehr: {name: EHR, time-zone: UTC, refers-to: *all, direct: {address: referrals@ehr.example, confirm: none}}
        partners.rehab: {name: Rehab, time-zone: UTC, hl7v2: {facility: REHAB, send-to: "mllp://127.0.0.1:%1$d"}}
        partners.studio: {name: Studio, token: studio-secret-token-0123456789, fhir: {guide: bser-2.0.0-ballot, exchange: hosted}}
        partners.gym: {name: Gym, fhir: {guide: bser-2.0.0-ballot, exchange: transaction, poll: 1s, send-to: "http://127.0.0.1:%4$d/gym"}}
        partners.down: {name: Down, fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:%2$d/down"}}
        """
            .formatted(rehab.port(), down.port(), hospital.port(), centre.port());
  }

  private static String recipientOf(int index) {
    return index % 25 == 24
        ? "down"
        : List.of("centre", "rehab", "studio", "gym")
            .get(index % (index % CYCLE < MISBEHAVING ? 2 : 4));
  }

  private static String referrerOf(int index) {
    return index % CYCLE < MISBEHAVING
        ? "clinic"
        : List.of("clinic", "hospital", "ehr").get(index % 3);
  }

  /** Starts loops until there have been so many. Each message goes to the next of the nodes. */
  void startUntil(List<GatewayClient> gateways, int count) {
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
      List<String> requests = requests(recipient, number);
      assertThat(Set.copyOf(requests)).as("the request of " + number).hasSize(1);
      List<Map.Entry<String, String>> told = told(referrerOf(index), number);
      List<String> updates =
          IntStream.range(0, told.size())
              .filter(i -> i == 0 || !told.get(i).equals(told.get(i - 1)))
              .mapToObj(i -> told.get(i).getKey())
              .toList();
      assertThat(updates)
          .as("the updates of " + number)
          .isEqualTo(recipient.equals("down") ? List.of() : List.of("accepted", "completed"));
      repeats += recipient.equals("down") ? 0 : requests.size() - 1 + told.size() - updates.size();
    }
    return repeats;
  }

  /** Each that was sent, or where the recipient reads its Task, each Task that there is. */
  private List<String> requests(String recipient, String number) {
    return switch (recipient) {
      case "rehab" -> rehab.received(number).stream().map(Hl7::text).toList();
      case "gym" -> gym.tasks(number).stream().map(Task::getIdPart).toList();
      case "studio" -> hosted(nodes.get(0), number).stream().map(Task::getIdPart).toList();
      default ->
          (recipient.equals("down") ? down : centre)
              .received(number).stream().map(FhirPeer.Call::body).toList();
    };
  }

  /** Each message to a referrer, as its status and its whole text. */
  private List<Map.Entry<String, String>> told(String referrer, String number) {
    if (referrer.equals("hospital")) {
      return hospital.received(number).stream()
          .map(
              call ->
                  Map.entry(
                      Resources.one(call.bundle(), Task.class).getStatus().toCode(), call.body()))
          .toList();
    }
    List<Hl7> messages = referrer.equals("clinic") ? clinic.received(number) : mailed(number);
    return messages.stream().map(rri -> Map.entry(rri.get("RF1-1.4"), rri.text())).toList();
  }

  /**
   * Reads what has come since the last look, and gives the RRIs that have been mailed about a
   * referral.
   */
  @CanIgnoreReturnValue
  private synchronized List<Hl7> mailed(String number) {
    List<byte[]> arrived = direct.mailsFor(direct.ehr.address(), mailsRead);
    mailsRead += arrived.size();
    for (ParsedMail mail : arrived.stream().map(MailPeer::read).toList()) {
      if (mail.report() == null) {
        mails.put(MailPeer.v2(mail).number(), MailPeer.v2(mail));
      } else if (mail.report().outcome() == DeliveryReport.Outcome.DISPATCHED) {
        confirmed.addAll(mail.report().originalIds());
      }
    }
    return List.copyOf(mails.get(number));
  }

  private static List<Task> hosted(GatewayClient gateway, String number) {
    GatewayClient.Reply reply = gateway.get("studio", "/Task?identifier=" + number);
    return reply.status() == 200 ? Resources.all(reply.as(Bundle.class), Task.class) : List.of();
  }

  private GatewayClient gateway() {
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
    hospital.close();
    direct.close();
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
    Supplier<Optional<Object>> request = request(ref, index);
    Object first = insist(ref, request);
    if (recipientOf(index).equals("centre")) {
      Bundle got =
          Fhir.parse(
              Bundle.class,
              whenThere(() -> centre.received(ref.number).stream().findFirst()).body());
      for (Bundle update :
          List.of(
              GatewayClient.update(got, TaskStatus.ACCEPTED, "3.0"),
              GatewayClient.update(got, TaskStatus.COMPLETED, "7.0"))) {
        insist(
            ref,
            () ->
                Optional.of(gateway().message("centre", update))
                    .filter(reply -> reply.status() == 200));
      }
    } else if (recipientOf(index).equals("rehab")) {
      Hl7 got = whenThere(() -> rehab.received(ref.number).stream().findFirst());
      for (String status : List.of("accepted", "completed")) {
        insist(
            ref,
            () ->
                v2(
                    ref.with("MSH-4", "REHAB")
                        .with("MSH-9", "RRI^I12^RRI_I12")
                        .with("MSH-10", status + ref.number)
                        .with("RF1-1", "A^^^" + status)
                        .with("RF1-6", got.get("RF1-6"))));
      }
    } else if (!recipientOf(index).equals("down")) {
      List.of(TaskStatus.ACCEPTED, TaskStatus.COMPLETED)
          .forEach(status -> changeTask(ref, index, status));
    }
    if (index % 5 == 0) {
      assertThat(untilPositive(request)).as("the answer to a resend").isEqualTo(first);
    }
    finished.incrementAndGet();
  }

  /** One try at the request. It gives the positive answer, which for a mail is its MDN. */
  private Supplier<Optional<Object>> request(Ref ref, int index) {
    if (referrerOf(index).equals("hospital")) {
      Bundle message =
          FhirRequest.of(ref.number, recipientOf(index), "https://hospital.example").message();
      return () ->
          Optional.of(gateway().message("hospital", message))
              .filter(reply -> reply.status() == 200)
              .map(GatewayClient.Reply::body);
    }
    if (referrerOf(index).equals("ehr")) {
      Bytes mail = direct.ehr.mail("", Order360x.file("ref.hl7", ref.text()));
      return () -> {
        String id = direct.ehr.send(mail);
        return Optional.of(
            whenThere(
                () -> {
                  mailed(ref.number);
                  return Optional.of(id).filter(confirmed::contains);
                }));
      };
    }
    return () -> v2(ref).map(Object.class::cast);
  }

  /** A polled server gets no answer, so there a change counts once its referrer has been told. */
  private void changeTask(Ref ref, int index, TaskStatus status) {
    if (recipientOf(index).equals("studio")) {
      Task task = whenThere(() -> hosted(gateway(), ref.number).stream().findFirst());
      insist(
          ref,
          () ->
              Optional.of(gateway().put("studio", task.setStatus(status)))
                  .filter(reply -> reply.status() == 200));
      return;
    }
    gym.change(
        whenThere(() -> gym.tasks(ref.number).stream().findFirst()),
        task -> task.setStatus(status));
    insist(
        ref,
        () ->
            Optional.of(
                whenThere(
                    () ->
                        told(referrerOf(index), ref.number).stream()
                            .filter(each -> each.getKey().equals(status.toCode()))
                            .findFirst())));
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
    return whileGatewaysComeAndGo()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(500))
        .pollInSameThread()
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
    return whileGatewaysComeAndGo()
        .pollInterval(Duration.ofMillis(300))
        .pollInSameThread()
        .until(probe, Optional::isPresent)
        .orElseThrow();
  }

  private static ConditionFactory whileGatewaysComeAndGo() {
    return Waiting.patiently()
        .forever()
        .ignoreExceptionsMatching(
            failure ->
                failure instanceof UncheckedIOException
                    || Waiting.isGreenMailLosingAClient(failure));
  }
}
