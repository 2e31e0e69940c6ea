package io.referralgateway.flow.delivery;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangeProperty;
import org.apache.camel.Variable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Begins each try at a delivery, and records how it ended. */
@Component
public final class Dispatcher {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.delivery.Dispatcher");

  /** A lease covers the connection, the answer, and this much for writing and validating. */
  private static final Duration WRITING_TIME = Duration.ofMinutes(1);

  private final Database database;
  private final DeliveryStore deliveries;
  private final DeliveryQueue queue;
  private final ReferralStore referrals;
  private final StepRecorder stepRecorder;
  private final DisclosureGate gate;
  private final OutboundChannels channels;
  private final AttemptLog attemptLog;
  private final OutcomeRecorder outcomes;
  private final OutageThrottle throttle;
  private final LargeDeliveries large;
  private final Drafts drafts;
  private final Node node;
  private final PartnerDirectory directory;
  private final Settings settings;
  private final Settings.DeliverySettings retries;

  Dispatcher(
      Database database,
      DeliveryStore deliveries,
      DeliveryQueue queue,
      ReferralStore referrals,
      StepRecorder stepRecorder,
      DisclosureGate gate,
      OutboundChannels channels,
      AttemptLog attemptLog,
      OutcomeRecorder outcomes,
      OutageThrottle throttle,
      LargeDeliveries large,
      Drafts drafts,
      Node node,
      Setup setup) {
    this.drafts = drafts;
    this.large = large;
    this.outcomes = outcomes;
    this.throttle = throttle;
    this.node = node;
    this.attemptLog = attemptLog;
    this.channels = channels;
    this.database = database;
    this.deliveries = deliveries;
    this.queue = queue;
    this.referrals = referrals;
    this.stepRecorder = stepRecorder;
    this.gate = gate;
    this.directory = setup.directory();
    this.settings = setup.settings();
    this.retries = setup.settings().delivery();
  }

  /**
   * The try, or null when the delivery is done, not due, behind another, waiting for its turn or no
   * longer needed.
   */
  public @Nullable DeliveryAttempt claim(String deliveryId) {
    if (!large.enter(deliveryId)) {
      return null;
    }
    DeliveryAttempt attempt = null;
    try {
      attempt = claimNow(deliveryId);
      Optional.ofNullable(attempt).ifPresent(drafts::writeBehind);
      return attempt;
    } finally {
      if (attempt == null) {
        large.leave(deliveryId);
      }
    }
  }

  private @Nullable DeliveryAttempt claimNow(String deliveryId) {
    Optional<Drafts.Draft> draft = drafts.take(deliveryId);
    Instant now = Instant.now();
    Instant leaseEnd = now.plus(retries.timeout().multipliedBy(2)).plus(WRITING_TIME);
    return database
        .write(
            () ->
                deliveries
                    .byId(deliveryId)
                    .filter(before -> queue.claim(deliveryId, node, leaseEnd, now))
                    .flatMap(
                        before -> {
                          Delivery claimed = deliveries.byId(deliveryId).orElseThrow();
                          Optional<Referral> latest = referrals.byId(claimed.referralId());
                          Optional<DeliveryAttempt> attempt =
                              begin(claimed, latest, before.status(), now);
                          if (attempt.isEmpty()) {
                            queue.endTry(claimed, node);
                          } else if (draft.isPresent()) {
                            drafts.store(draft.get(), attempt.get(), latest.orElseThrow());
                          }
                          return attempt;
                        }))
        .orElse(null);
  }

  private Optional<DeliveryAttempt> begin(
      Delivery delivery, Optional<Referral> referral, Delivery.Status before, Instant now) {
    Optional<String> withheld =
        referral
            .filter(unused -> directory.destination(delivery.partner()).isPresent())
            .flatMap(latest -> gate.reasonToWithhold(delivery, latest, now));
    if (referral.filter(latest -> isNeedless(delivery, latest, withheld.isPresent())).isPresent()) {
      supersede(delivery, referral.get(), now);
      return Optional.empty();
    }
    Partner partner = directory.destination(delivery.partner()).orElse(null);
    if (partner == null) {
      hold(
          delivery,
          new DeliveryFailure(Consequence.HOLD, Delivery.notConfigured(delivery.partner())),
          now);
      return Optional.empty();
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
    Optional<OutboundChannels.SendRoute> route = channels.routeTo(partner, delivery.kind(), format);
    Optional<DeliveryFailure> objection =
        route.isEmpty()
            ? Optional.of(
                new DeliveryFailure(
                    Consequence.HOLD,
                    partner.key(channels.setting(delivery.kind(), format)) + " is not set"))
            : withheld
                .map(reason -> new DeliveryFailure(Consequence.HOLD, reason))
                .or(() -> route.get().channel().reasonToHold(delivery, partner));
    objection.ifPresent(failure -> hold(delivery, failure, now));
    return route
        .filter(found -> objection.isEmpty())
        .map(
            found ->
                new DeliveryAttempt(
                    delivery, partner, format, found, before == Delivery.Status.UNKNOWN));
  }

  /**
   * A request is always sent whole. So a withheld one is dropped, not held, when a later one
   * follows it.
   */
  private boolean isNeedless(Delivery delivery, Referral latest, boolean withheld) {
    return SupersedingRules.isOvertaken(delivery, latest)
        || SupersedingRules.isBehind(delivery, deliveries.ofReferral(latest.id()))
        || gate.cancelsNothing(delivery, latest)
        || (withheld && SupersedingRules.isFollowed(delivery, latest));
  }

  /** A cancellation that has nobody to reach is final at once. */
  private void supersede(Delivery delivery, Referral latest, Instant now) {
    deliveries.close(delivery, Delivery.Status.SUPERSEDED, null, now);
    if (delivery.step() == latest.lastStep().number() && gate.cancelsNothing(delivery, latest)) {
      stepRecorder.record(latest.settled(now), now);
    }
  }

  /** The channel has sent the delivery. That completes it, unless a confirmation is to follow. */
  public void delivered(@Variable("attempt") DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    throttle.succeeded(delivery.ticket().queue());
    outcomes.recordWithNextClaim(
        delivery,
        () -> {
          boolean done = record(attempt, Instant.now());
          LOG.info(
              "Delivery {} of referral {} {} {}",
              delivery.id(),
              delivery.referralId().isEmpty() ? "(none)" : delivery.referralId(),
              done ? "reached" : "was sent to",
              delivery.partner());
        },
        fault -> failed(attempt, fault));
    large.leave(delivery.id());
  }

  private boolean record(DeliveryAttempt attempt, Instant now) {
    Delivery delivery = attempt.delivery();
    Partner partner = attempt.partner();
    attemptLog.succeeded(attempt, now);
    // A negative application acknowledgement may have arrived, and held the delivery, before this
    // is recorded.
    if (!attempt.channel().recordSent(attempt, now)
        || deliveries.byId(delivery.id()).orElseThrow().status() == Delivery.Status.HELD) {
      return false;
    }
    stepRecorder.delivered(delivery, attempt.channel().confirmsCancellation(attempt), now);
    Stream.of(Delivery.Kind.values())
        .filter(kind -> kind.isNotice() && !delivery.resent() && channels.reaches(partner, kind))
        .filter(
            kind ->
                attempt.channel().needsNotice(kind, partner)
                    || SupersedingRules.isToRecipient(delivery))
        .forEach(kind -> deliveries.addNotice(delivery, kind, now));
    return true;
  }

  /** Gives the milliseconds for which the consumer is to rest. */
  public long failed(
      @Variable("attempt") DeliveryAttempt attempt,
      @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable exception) {
    Delivery delivery = attempt.delivery();
    large.leave(delivery.id());
    String address =
        attempt.channel().address(attempt.partner()).map(settings::wayTo).orElse("the partner");
    DeliveryFailure failure =
        FailureClassifier.classify(
                exception, address, cause -> attempt.channel().classify(cause, address))
            .map(known -> known.at(address))
            .orElseGet(
                () -> {
                  LOG.error(
                      "Delivery {} failed:{}", delivery.id(), SafeStackTrace.trace(exception));
                  return new DeliveryFailure(
                      Consequence.RETRY_UNKNOWN,
                      "the gateway failed",
                      Throwables.getRootCause(exception).toString());
                });
    Instant now = Instant.now();
    // A token may be revoked before it expires, so a 401 holds the delivery only if a new token
    // gets it too.
    boolean renewed =
        failure.isUnauthorized()
            && attempt.channel().forgetToken(attempt.partner())
            && !requireNonNullElse(delivery.reason(), "")
                .startsWith(String.valueOf(failure.getMessage()));
    if ((failure.consequence() == Consequence.HOLD && !renewed)
        || now.isAfter(requireNonNull(delivery.startedAt()).plus(retries.holdAfter()))) {
      outcomes.record(delivery, () -> hold(delivery, failure, now));
      return 0;
    }
    boolean unknown = attempt.unknownBefore() || failure.consequence() == Consequence.RETRY_UNKNOWN;
    Duration wait = Collections.max(List.of(retries.waitAfter(delivery.tries()), failure.pause()));
    outcomes.record(
        delivery,
        () -> {
          attemptLog.failed(delivery, failure, now);
          deliveries.postpone(
              delivery.id(),
              unknown ? Delivery.Status.UNKNOWN : Delivery.Status.PENDING,
              failure.forOperator(),
              now.plus(wait),
              now);
        });
    // Only tries 1, 2, 4, 8 and so on are logged, or a long outage would flood the log.
    if (Integer.bitCount(delivery.tries()) == 1) {
      LOG.warn(
          "Delivery {} to {} failed on try {}, and is due again in {} s: {}",
          delivery.id(),
          delivery.partner(),
          delivery.tries(),
          wait.toSeconds(),
          failure.getMessage());
    }
    return throttle.failed(delivery.ticket().queue(), now).toMillis();
  }

  private void hold(Delivery delivery, DeliveryFailure failure, Instant now) {
    attemptLog.failed(delivery, failure, now);
    deliveries.close(delivery, Delivery.Status.HELD, failure.forOperator(), now);
    LOG.warn(
        "Delivery {} of referral {} to {} is held after try {}: {}",
        delivery.id(),
        delivery.referralId(),
        delivery.partner(),
        delivery.tries(),
        failure.getMessage());
  }
}
