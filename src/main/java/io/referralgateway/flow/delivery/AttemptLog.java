package io.referralgateway.flow.delivery;

import io.micrometer.core.instrument.MeterRegistry;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLog;
import java.time.Instant;
import org.springframework.stereotype.Component;

/** Records how each try ended, for a referral's page and for the metrics. */
@Component
final class AttemptLog {
  private final DeliveryLog log;
  private final MeterRegistry meters;

  AttemptLog(DeliveryLog log, MeterRegistry meters) {
    this.log = log;
    this.meters = meters;
  }

  void succeeded(DeliveryAttempt attempt, Instant now) {
    record(attempt.delivery(), "ok", attempt.channel().successText(), now);
  }

  void failed(Delivery delivery, DeliveryFailure failure, Instant now) {
    record(delivery, "failed", failure.forOperator(), now);
  }

  private void record(Delivery delivery, String outcome, String result, Instant now) {
    log.addTry(delivery, outcome.equals("failed"), result, now);
    meters
        .counter("gateway.delivery.tries", "partner", delivery.partner(), "outcome", outcome)
        .increment();
  }
}
