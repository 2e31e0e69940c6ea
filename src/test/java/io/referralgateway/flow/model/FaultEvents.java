package io.referralgateway.flow.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Stopwatch;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.AdministratorActions.Action;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Sql;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.commons.lang3.StringUtils;

/**
 * The events in which the database fails, an answer is lost, or an operator acts on an old item.
 */
final class FaultEvents {
  static final int KINDS = 6;

  private static final List<String> WRITES =
      List.of(
          "INSERT message",
          "INSERT step",
          "INSERT delivery",
          "UPDATE delivery",
          "INSERT delivery_try",
          "INSERT hosted_resource");

  private final EventGenerator events;
  private final ModelNetwork network;
  private final Random random;
  private final Deque<BooleanSupplier> toCome = new ArrayDeque<>();
  private boolean pauseAtNextMessage;

  FaultEvents(EventGenerator events, ModelNetwork network, Random random) {
    this.events = events;
    this.network = network;
    this.random = random;
  }

  /** Each kind happens once, in an order that the seed gives, before any happens again. */
  boolean happen() {
    if (toCome.isEmpty()) {
      List<BooleanSupplier> all =
          new ArrayList<>(
              List.of(
                  this::pauseSoon,
                  this::pauseSoon,
                  this::pauseWhileDeclined,
                  this::pauseWithinABatch,
                  this::loseAnAck,
                  this::processAgain,
                  this::dismiss));
      Collections.shuffle(all, random);
      toCome.addAll(all);
    }
    BooleanSupplier next = toCome.remove();
    boolean happened = next.getAsBoolean();
    if (!happened) {
      toCome.add(next);
    }
    return happened;
  }

  private boolean pauseSoon() {
    pauseAtNextMessage = true;
    return true;
  }

  /** After a pause the sender sends its message again, since it may have had a negative answer. */
  void send(Runnable message) {
    if (pauseAtNextMessage) {
      pauseAtNextMessage = false;
      String write = WRITES.get(random.nextInt(WRITES.size()));
      events.tell("a database pause", "at " + write);
      Runnable mend =
          network
              .gateway
              .database()
              .fail(
                  StringUtils.substringBefore(write, ' '), StringUtils.substringAfter(write, ' '));
      Stopwatch paused = Stopwatch.createStarted();
      CompletableFuture<Void> sending = CompletableFuture.runAsync(message);
      Waiting.until(
          () -> hasFailedSince(paused) || (sending.isDone() && network.isSettled()), over -> over);
      mend.run();
      sending.join();
    }
    message.run();
  }

  private boolean hasFailedSince(Stopwatch since) {
    return network.gateway.bean(Database.class).hasFailedWithin(since.elapsed());
  }

  /** The recipient declines in its answer to the REF, and would only acknowledge a repeat. */
  private boolean pauseWhileDeclined() {
    return withDraft(
        "rehab",
        about -> {
          String note = events.marker("rehab");
          events.tell("a pause at an answer", about + " " + note);
          Runnable mend =
              network.gateway.database().fail("INSERT", "step", "NEW.state = 'DECLINED'");
          Stopwatch paused = Stopwatch.createStarted();
          Ref request = revised(about);
          network.rehab.script(
              Ref.numbered(about.number),
              MllpPeer.answers(
                  message ->
                      request
                          .answer("REHAB", "rejected")
                          .without("CON")
                          .plus("NTE|1||" + note)
                          .text()));
          network.client.refer(request);
          Waiting.until(() -> hasFailedSince(paused), failed -> failed);
          mend.run();
          about.deliver();
          about.report(State.DECLINED, note);
        });
  }

  private boolean pauseWithinABatch() {
    return onV2Referral(
        about -> {
          events.tell("a pause in a batch", about.toString());
          Ref older = revised(about);
          byte[] batch = (older.text() + revised(about).text()).getBytes(UTF_8);
          Runnable mend =
              network
                  .gateway
                  .database()
                  .fail(
                      "INSERT",
                      "message",
                      "NEW.control_id = '" + new Hl7(older.text()).get("MSH-10") + "'");
          network.client.send(batch);
          mend.run();
          network.client.send(batch);
        });
  }

  /** A change waits behind a request that has arrived, and the recipient accepts that. */
  private boolean loseAnAck() {
    return withDraft(
        "rehab",
        about -> {
          events.tell("a lost ACK", about.toString());
          Semaphore closing = new Semaphore(0);
          network.rehab.script(
              Ref.numbered(about.number),
              (message, socket) -> {
                closing.acquireUninterruptibly();
                socket.close();
              });
          network.client.refer(revised(about));
          network.rehab.awaitMessages(about.number, 1);
          network.client.refer(revised(about));
          String note = events.marker("rehab");
          about.recipient.report(about, State.ACCEPTED, note).run();
          about.report(State.ACCEPTED, note);
          closing.release();
          assertThat(network.rehab.awaitMessages(about.number, 2))
              .map(each -> each.get("MSH-9.2"))
              .containsExactly("I12", "I13");
        });
  }

  /** A change is refused for a fault of the gateway's, and a later one is taken. */
  private boolean processAgain() {
    return onV2Referral(
        about -> {
          events.tell("process again", about.toString());
          Sql database = network.gateway.database();
          database.run(
              "CREATE TRIGGER faulty BEFORE INSERT ON revision BEGIN SELECT json('not json'); END");
          network.client.send(
              Referrers.refFor(
                  about, new ModelReferral.Revision(events.marker("clinic"), true), about.patient));
          database.run("DROP TRIGGER faulty");
          // The change would take the item off the list, but for one that an earlier release
          // stored.
          database.run("UPDATE message SET about_number = NULL");
          network.client.refer(revised(about));
          act(
              Action.REPROCESS,
              database
                  .numbers(
                      "SELECT id, 0 FROM message WHERE outcome = 'REFUSED' AND format = 'HL7V2'")
                  .keySet());
        });
  }

  /** The recipient has refused the request, and a change or a cancellation waits behind it. */
  private boolean dismiss() {
    return withDraft(
        "ymca",
        about -> {
          events.tell("dismiss", about.toString());
          network.web.script(about.number, FhirPeer.fails(422));
          network.client.refer(revised(about));
          Set<String> held =
              Waiting.until(
                  () ->
                      network
                          .gateway
                          .database()
                          .numbers(
                              "SELECT id, 0 FROM delivery WHERE state = 'HELD' AND referral_id IN (SELECT id FROM referral WHERE referrer = 'clinic' AND placer_id = '%s')"
                                  .formatted(about.number))
                          .keySet(),
                  ids -> !ids.isEmpty());
          about.deliver();
          events.pause("ymca");
          boolean cancels = random.nextBoolean();
          if (cancels) {
            about.referrer.cancellation(about, events.marker("clinic")).run();
          } else {
            network.client.refer(revised(about));
          }
          act(Action.DISMISS, held);
          about.state = cancels ? State.CANCELLED : State.FAILED;
          about.given = false;
          events.identify(about);
          events.resume("ymca");
        });
  }

  private void act(Action action, Set<String> ids) {
    network
        .gateway
        .bean(AdministratorActions.class)
        .apply("a test", action, List.copyOf(ids), "No use");
  }

  /** The v2 referrer's next version of the request, which the model now has. */
  private Ref revised(ModelReferral about) {
    ModelReferral.Revision revision = new ModelReferral.Revision(events.marker("clinic"), true);
    Ref ref = Referrers.refFor(about, revision, about.patient);
    about.revise(revision);
    return ref;
  }

  private boolean withDraft(String recipient, Consumer<ModelReferral> event) {
    Optional<ModelReferral> about = events.draft(recipient);
    about.ifPresent(event.andThen(events::after));
    return about.isPresent();
  }

  private boolean onV2Referral(Consumer<ModelReferral> event) {
    return events.onAny(
        each -> each.isActive() && each.referrer.id().equals("clinic"),
        event.andThen(events::after));
  }
}
