package io.referralgateway.flow.delivery;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.apache.camel.CamelContext;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangeProperty;
import org.apache.camel.Variable;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Claims a delivery for a try, and decides whether it may go and by which route. */
@Component
public final class Dispatcher {
  /** What is to become of a delivery, as things stand. */
  private sealed interface Verdict {}

  private record Send(DeliveryAttempt attempt) implements Verdict {}

  private record Hold(DeliveryFailure reason) implements Verdict {}

  private record Supersede(Referral latest) implements Verdict {}

  private static final Duration WAIT_FOR_HEAP = Duration.ofMillis(500);

  private final Database database;
  private final DeliveryStore deliveries;
  private final DeliveryQueue queue;
  private final ReferralStore referrals;
  private final StepRecorder stepRecorder;
  private final DisclosureGate gate;
  private final OutboundChannels channels;
  private final AttemptResults results;
  private final OutcomeRecorder outcomes;
  private final LargeDeliveries large;
  private final Node node;
  private final Setup setup;

  Dispatcher(
      Database database,
      DeliveryStore deliveries,
      DeliveryQueue queue,
      ReferralStore referrals,
      StepRecorder stepRecorder,
      DisclosureGate gate,
      OutboundChannels channels,
      AttemptResults results,
      OutcomeRecorder outcomes,
      LargeDeliveries large,
      Node node,
      Setup setup) {
    this.database = database;
    this.deliveries = deliveries;
    this.queue = queue;
    this.referrals = referrals;
    this.stepRecorder = stepRecorder;
    this.gate = gate;
    this.channels = channels;
    this.results = results;
    this.outcomes = outcomes;
    this.large = large;
    this.node = node;
    this.setup = setup;
  }

  /** Null if the delivery is no longer ready, as when another node has it. */
  public @Nullable Claim claim(Lane.Place place) {
    String id = place.deliveryId();
    return database
        .write(
            () ->
                deliveries
                    .byId(id)
                    .filter(before -> queue.claim(id, node, Instant.now()))
                    .map(
                        before ->
                            new Claim(
                                place,
                                before,
                                deliveries.byId(id).orElseThrow(),
                                queue.bytesToLoad(id))))
        .orElse(null);
  }

  /** Decides whether the delivery is to be written, for which partner and in which format. */
  public DeliveryAttempt admit(@Variable("claim") Claim claim) {
    if (!large.enter(claim)) {
      throw new NotClearedException(WAIT_FOR_HEAP);
    }
    if (judge(claim) instanceof Send send) {
      return send.attempt();
    }
    throw new NotClearedException(Duration.ZERO);
  }

  /** Waits until the partner takes another message, and then has the last word before the send. */
  public void clearToSend(@Variable("attempt") DeliveryAttempt attempt, CamelContext camel) {
    if (!attempt.claim().place.awaitTurn() || camel.isStopping()) {
      throw new NotClearedException(Duration.ZERO);
    }
    requireCleared(attempt);
    Duration wait = attempt.channel().waitBefore(attempt.delivery());
    if (!wait.isZero()) {
      throw new NotClearedException(wait);
    }
  }

  void requireCleared(DeliveryAttempt attempt) {
    Claim claim = attempt.claim();
    Optional<Integer> steps = queue.stepsIfFree(claim.delivery, node);
    int judgedSteps = claim.judged == null ? 0 : claim.judged.history().size();
    // A referral changes only by a new step, so without one it need not be read again.
    if (steps.isEmpty()
        || !(claim.judged != null && claim.judged.history().size() == steps.get()
                ? judge(claim, Optional.of(claim.judged))
                : judge(claim))
            .equals(new Send(attempt))
        || hasLostConsent(claim, judgedSteps)) {
      throw new NotClearedException(Duration.ZERO);
    }
  }

  /** A cancellation still goes, but it has to be written anew. */
  private static boolean hasLostConsent(Claim claim, int judgedSteps) {
    return claim.judged != null
        && SupersedingRules.isToRecipient(claim.delivery)
        && claim.judged.history().stream()
            .skip(judgedSteps)
            .anyMatch(step -> step.kind() == Step.Kind.CONSENT_WITHDRAWN);
  }

  /**
   * Holds or drops a delivery that was not cleared, or else leaves it for a later try. It is judged
   * once more, in the transaction that records this.
   */
  public void withdraw(
      @Variable("claim") Claim claim,
      @Variable("attempt") @Nullable DeliveryAttempt attempt,
      @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable caught) {
    Delivery delivery = claim.delivery;
    Duration wait = ExceptionUtils.throwableOfType(caught, NotClearedException.class).delay();
    outcomes.record(
        delivery,
        () -> {
          if (attempt != null && !delivery.hasPayload()) {
            deliveries.discardPayload(delivery.id());
            if (!delivery.written() && !attempt.channel().hostsWhatItWrites(attempt)) {
              deliveries.markUnwritten(delivery.id());
            }
          }
          Verdict verdict =
              wait.isZero()
                      && deliveries.byId(delivery.id()).orElseThrow().status()
                          == Delivery.Status.UNKNOWN
                  ? judge(claim)
                  : null;
          if (verdict instanceof Hold hold) {
            results.hold(delivery, hold.reason(), Instant.now());
          } else if (verdict instanceof Supersede needless) {
            supersede(delivery, needless.latest(), Instant.now());
          } else {
            queue.uncount(claim.before, wait);
          }
        });
  }

  private Verdict judge(Claim claim) {
    claim.judged = referrals.byId(claim.delivery.referralId()).orElse(null);
    return judge(claim, Optional.ofNullable(claim.judged));
  }

  private Verdict judge(Claim claim, Optional<Referral> referral) {
    Delivery delivery = claim.delivery;
    Partner partner = setup.directory().destination(delivery.partner()).orElse(null);
    Optional<String> withheld =
        referral
            .filter(unused -> partner != null)
            .flatMap(latest -> gate.reasonToWithhold(delivery, latest, Instant.now()));
    if (referral.filter(latest -> isNeedless(delivery, latest, withheld.isPresent())).isPresent()) {
      return new Supersede(referral.get());
    }
    if (partner == null) {
      return hold(Delivery.notConfigured(delivery.partner()));
    }

    Format format =
        delivery
            .kind()
            .writtenIn()
            .orElseGet(
                () ->
                    delivery.party() == Party.REFERRER
                        ? partner.answeredIn(referral.orElseThrow().request().format())
                        : partner.requestFormat());
    OutboundChannels.SendRoute route =
        channels.routeTo(partner, delivery.kind(), format).orElse(null);
    if (route == null) {
      return hold(partner.key(channels.setting(delivery.kind(), format)) + " is not set");
    }
    if (route.channel().isUnwanted(delivery)) {
      return new Supersede(referral.orElseThrow());
    }
    return withheld
        .or(() -> route.channel().reasonToHold(delivery, partner))
        .map(Dispatcher::hold)
        .orElseGet(
            () ->
                new Send(
                    new DeliveryAttempt(claim, setup.versionOf(partner), format, route, this)));
  }

  private static Verdict hold(String reason) {
    return new Hold(new DeliveryFailure(Consequence.HOLD, reason));
  }

  /**
   * A request is always sent whole. So a withheld one is dropped, not held, when a later one
   * follows it.
   */
  private boolean isNeedless(Delivery delivery, Referral latest, boolean withheld) {
    return SupersedingRules.isOvertaken(delivery, latest)
        || (delivery.step() < latest.lastStep().number()
            && SupersedingRules.isBehind(delivery, deliveries.ofReferral(latest.id())))
        || gate.cancelsNothing(delivery, latest)
        || (withheld
            && (SupersedingRules.isFollowed(delivery, latest)
                || latest.upTo(delivery.step()).lastStep().kind() == Step.Kind.PATIENT_ANSWERED
                || (LifeCycle.isFinal(latest.state())
                    && latest.upTo(delivery.step()).lastStep().kind()
                        == Step.Kind.CONSENT_WITHDRAWN)));
  }

  /** A cancellation that has nobody to reach is final at once. */
  private void supersede(Delivery delivery, Referral latest, Instant now) {
    deliveries.close(delivery, Delivery.Status.SUPERSEDED, null, now);
    if (delivery.step() == latest.lastStep().number()
        && gate.cancelsNothing(delivery, latest)
        && !latest.hasStep(Step.Kind.CANCELLATION_SETTLED)
        && latest.state() != State.CANCELLED) {
      stepRecorder.record(latest.settled(now), now);
    }
  }
}
