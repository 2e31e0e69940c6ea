package io.referralgateway.delivery;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.delivery.DeliveryFailure.Consequence;
import io.referralgateway.fhir.guide.Guides;
import io.referralgateway.partner.Directory;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Faults;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.store.Database;
import io.referralgateway.store.Delivery;
import io.referralgateway.store.DeliveryQueue;
import io.referralgateway.store.DeliveryStore;
import io.referralgateway.store.Ledger;
import io.referralgateway.store.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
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
  private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

  /** A lease covers the connection, the answer, and this much for writing and validating. */
  private static final Duration WRITING_TIME = Duration.ofMinutes(1);

  private final Database database;
  private final DeliveryStore deliveries;
  private final DeliveryQueue queue;
  private final ReferralStore referrals;
  private final Ledger ledger;
  private final Directory directory;
  private final Settings.Retries retries;

  Dispatcher(
      Database database,
      DeliveryStore deliveries,
      DeliveryQueue queue,
      ReferralStore referrals,
      Ledger ledger,
      Setup setup) {
    this.database = database;
    this.deliveries = deliveries;
    this.queue = queue;
    this.referrals = referrals;
    this.ledger = ledger;
    this.directory = setup.directory();
    this.retries = setup.settings().delivery();
  }

  /** The try, or null when the delivery is done, not due, behind another or no longer needed. */
  public @Nullable Attempt claim(String deliveryId) {
    Instant now = Instant.now();
    return database
        .write(
            () ->
                deliveries
                    .byId(deliveryId)
                    .filter(
                        before ->
                            queue.claim(
                                deliveryId,
                                now.plus(retries.timeout().multipliedBy(2)).plus(WRITING_TIME),
                                now))
                    .flatMap(before -> begin(before, now)))
        .orElse(null);
  }

  private Optional<Attempt> begin(Delivery before, Instant now) {
    Delivery delivery = deliveries.byId(before.id()).orElseThrow();
    Referral referral = referrals.byId(delivery.referralId()).orElseThrow();
    if (isOvertaken(delivery, referral)) {
      deliveries.close(delivery, Delivery.Status.SUPERSEDED, null, now);
      return Optional.empty();
    }
    // The configuration may have changed since the referral was taken.
    if (delivery.party() == Party.RECIPIENT
        && directory
            .byId(referral.referrer())
            .filter(referrer -> referrer.mayReferTo(delivery.partner()))
            .isEmpty()) {
      hold(
          delivery,
          new DeliveryFailure(
              Consequence.HOLD,
              "gateway.partners.%s.refers-to no longer lists %s"
                  .formatted(referral.referrer(), delivery.partner())),
          now);
      return Optional.empty();
    }
    Partner partner = directory.byId(delivery.partner()).orElseThrow();
    Optional<Channel> channel = Channel.of(partner, delivery.party());
    if (channel.isEmpty()) {
      hold(
          delivery,
          new DeliveryFailure(
              Consequence.HOLD,
              partner.key(delivery.party() == Party.REFERRER ? "hl7v2.send-to" : "fhir")
                  + " is not set"),
          now);
    }
    return channel.map(
        found -> new Attempt(delivery, partner, found, before.status() == Delivery.Status.UNKNOWN));
  }

  /** A recipient needs nothing on a referral that has ended, nor a request that it has answered. */
  private static boolean isOvertaken(Delivery delivery, Referral referral) {
    Step.Kind kind = referral.history().get(delivery.step() - 1).kind();
    boolean answered =
        referral.history().stream().anyMatch(step -> step.kind() == Step.Kind.REPORTED);
    return delivery.party() == Party.RECIPIENT
        && (LifeCycle.isFinal(referral.state())
            || (answered && (kind == Step.Kind.REQUESTED || kind == Step.Kind.ROUTED)));
  }

  public void delivered(@Variable("attempt") Attempt attempt) {
    Delivery delivery = attempt.delivery();
    Instant now = Instant.now();
    database.run(
        () -> {
          deliveries.close(delivery, Delivery.Status.DELIVERED, null, now);
          if (delivery.party() == Party.RECIPIENT
              && !Guides.of(attempt.partner()).confirmsCancellation()) {
            referrals
                .byId(delivery.referralId())
                .filter(
                    referral ->
                        referral.state() == State.CANCEL_REQUESTED
                            && referral.history().get(delivery.step() - 1).kind()
                                == Step.Kind.CANCELLATION_ASKED)
                .ifPresent(referral -> ledger.record(referral.settled(now), now));
          }
        });
    LOG.info(
        "Delivery {} of referral {} reached {}",
        delivery.id(),
        delivery.referralId(),
        delivery.partner());
  }

  public void failed(
      @Variable("attempt") Attempt attempt,
      @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable exception) {
    Delivery delivery = attempt.delivery();
    DeliveryFailure failure =
        Failures.explain(exception)
            .orElseGet(
                () -> {
                  LOG.error("Delivery {} failed:{}", delivery.id(), Faults.trace(exception));
                  return new DeliveryFailure(
                      Consequence.RETRY_UNKNOWN,
                      "the gateway failed",
                      Throwables.getRootCause(exception).toString());
                });
    Instant now = Instant.now();
    if (failure.consequence() == Consequence.HOLD
        || now.isAfter(requireNonNull(delivery.startedAt()).plus(retries.holdAfter()))) {
      database.run(() -> hold(delivery, failure, now));
      return;
    }
    boolean unknown = attempt.unknownBefore() || failure.consequence() == Consequence.RETRY_UNKNOWN;
    Duration wait = Collections.max(List.of(retries.waitAfter(delivery.tries()), failure.pause()));
    database.run(
        () ->
            deliveries.postpone(
                delivery.id(),
                unknown ? Delivery.Status.UNKNOWN : Delivery.Status.PENDING,
                failure.forOperator(),
                now.plus(wait),
                now));
    // Tries 1, 2, 4, 8 and so on, or a long outage would flood the log.
    if (Integer.bitCount(delivery.tries()) == 1) {
      LOG.warn(
          "Delivery {} to {} failed on try {}, and is due again in {} s: {}",
          delivery.id(),
          delivery.partner(),
          delivery.tries(),
          wait.toSeconds(),
          failure.getMessage());
    }
  }

  private void hold(Delivery delivery, DeliveryFailure failure, Instant now) {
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
