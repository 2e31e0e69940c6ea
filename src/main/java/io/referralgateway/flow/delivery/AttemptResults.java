package io.referralgateway.flow.delivery;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import com.google.common.collect.Comparators;
import io.micrometer.core.instrument.MeterRegistry;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLane;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.NoticeStore;
import io.referralgateway.store.delivery.StepRecorder;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangeProperty;
import org.apache.camel.Variable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Decides what follows from a try: the delivery is made, due again later, or held. */
@Component
public final class AttemptResults {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.delivery.Dispatcher");

  private final DeliveryStore deliveries;
  private final DeliveryQueue queue;
  private final NoticeStore notices;
  private final StepRecorder stepRecorder;
  private final OutboundChannels channels;
  private final DeliveryLog log;
  private final MeterRegistry meters;
  private final OutcomeRecorder outcomes;

  private final Settings settings;

  AttemptResults(
      DeliveryStore deliveries,
      DeliveryQueue queue,
      StepRecorder stepRecorder,
      OutboundChannels channels,
      DeliveryLog log,
      MeterRegistry meters,
      OutcomeRecorder outcomes,
      NoticeStore notices,
      Setup setup) {
    this.notices = notices;
    this.deliveries = deliveries;
    this.queue = queue;
    this.stepRecorder = stepRecorder;
    this.channels = channels;
    this.log = log;
    this.meters = meters;
    this.outcomes = outcomes;

    this.settings = setup.settings();
  }

  /**
   * The channel has sent the delivery. That completes it, unless a confirmation is to follow. What
   * the partner has reported in its answer is stored first.
   */
  public void delivered(
      @Variable("attempt") DeliveryAttempt attempt, @Body @Nullable Object answer) {
    Delivery delivery = attempt.delivery();
    attempt.claim().place.sent();
    if (answer instanceof PartnerAnswer report) {
      outcomes.take(attempt.partner(), report);
    }
    AtomicBoolean done = new AtomicBoolean();
    outcomes.record(delivery, () -> done.set(record(attempt, Instant.now())));
    LOG.info(
        "Delivery {} of referral {} {} {}",
        delivery.id(),
        delivery.referralId().isEmpty() ? "(none)" : delivery.referralId(),
        done.get() ? "reached" : "was sent to",
        delivery.partner());
  }

  private boolean record(DeliveryAttempt attempt, Instant now) {
    Delivery delivery = attempt.delivery();
    Partner partner = attempt.partner();
    logTry(delivery, "ok", attempt.channel().successText(), now);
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
        .forEach(kind -> addNotice(delivery, kind, now));
    return true;
  }

  private void addNotice(Delivery delivery, Delivery.Kind kind, Instant now) {
    deliveries.addNotice(delivery, kind, now);
    Optional.ofNullable(settings.mail())
        .filter(mail -> kind == Delivery.Kind.EMAIL && mail.gathers())
        .ifPresent(mail -> notices.awaitMore(delivery.partner(), mail.gather(), now));
  }

  /** {@code attempt} is null if the try failed before the gate had admitted it. */
  public void failed(
      @Variable("claim") Claim claim,
      @Variable("attempt") @Nullable DeliveryAttempt attempt,
      @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable exception) {
    Delivery delivery = claim.delivery;
    DeliveryFailure failure =
        Optional.ofNullable(attempt)
            .flatMap(admitted -> classify(admitted, exception))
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
            && attempt != null
            && attempt.channel().forgetToken(attempt.partner())
            && !requireNonNullElse(delivery.reason(), "")
                .startsWith(String.valueOf(failure.getMessage()));
    if ((failure.consequence() == Consequence.HOLD && !renewed)
        || now.isAfter(
            requireNonNull(delivery.startedAt()).plus(settings.delivery().holdAfter()))) {
      outcomes.record(
          delivery,
          () -> {
            notePause(delivery, failure, now);
            hold(delivery, failure, now);
          });
      return;
    }

    claim.place.failed();
    boolean unknown =
        claim.before.status() == Delivery.Status.UNKNOWN
            || failure.consequence() == Consequence.RETRY_UNKNOWN;
    Duration wait =
        Comparators.max(settings.delivery().waitAfter(delivery.tries()), failure.pause());
    outcomes.record(
        delivery,
        () -> {
          notePause(delivery, failure, now);
          logTry(delivery, "failed", failure.forOperator(), now);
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
  }

  private void notePause(Delivery delivery, DeliveryFailure failure, Instant now) {
    if (!failure.pause().isZero()) {
      queue.retryAfter(DeliveryLane.of(delivery), now.plus(failure.pause()));
    }
  }

  private Optional<DeliveryFailure> classify(DeliveryAttempt attempt, Throwable exception) {
    String address =
        attempt.channel().address(attempt.partner()).map(settings::wayTo).orElse("the partner");
    return ConnectionFault.of(
            exception, address, cause -> attempt.channel().classify(cause, address))
        .map(known -> known.at(address));
  }

  void hold(Delivery delivery, DeliveryFailure failure, Instant now) {
    logTry(delivery, "failed", failure.forOperator(), now);
    deliveries.close(delivery, Delivery.Status.HELD, failure.forOperator(), now);
    LOG.warn(
        "Delivery {} of referral {} to {} is held after try {}: {}",
        delivery.id(),
        delivery.referralId(),
        delivery.partner(),
        delivery.tries(),
        failure.getMessage());
  }

  /** For the referral's page, and for the metrics. */
  private void logTry(Delivery delivery, String outcome, String result, Instant now) {
    log.addTry(delivery, outcome.equals("failed"), result, now);
    meters
        .counter("gateway.delivery.tries", "partner", delivery.partner(), "outcome", outcome)
        .increment();
  }
}
