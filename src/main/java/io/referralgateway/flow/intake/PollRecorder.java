package io.referralgateway.flow.intake;

import io.micrometer.core.instrument.MeterRegistry;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.PollStore;
import java.time.Instant;
import java.util.Set;
import java.util.function.Predicate;
import org.springframework.stereotype.Component;

/** Makes a poll that fails a held item, an alert and a metric, until one succeeds. */
@Component
public final class PollRecorder {
  private final Database database;
  private final PollStore polls;
  private final MeterRegistry meters;

  PollRecorder(Database database, PollStore polls, MeterRegistry meters) {
    this.database = database;
    this.polls = polls;
    this.meters = meters;
  }

  /** The partners for which somebody has asked for a poll before its time. Each is told once. */
  public Set<String> takeRequests() {
    Set<String> requested = polls.requested();
    if (!requested.isEmpty()) {
      database.run(() -> requested.forEach(polls::clearRequest));
    }
    return requested;
  }

  public void succeeded(String partner) {
    count(partner, "ok");
    if (polls.failure(partner).isPresent()) {
      database.run(() -> polls.clearFailure(partner));
    }
  }

  /** The reason goes into an alert, so it must have no patient data. */
  public void failed(String partner, String reason) {
    count(partner, "failed");
    database.run(() -> polls.failed(partner, reason, Instant.now()));
  }

  /**
   * Clears the failures of sources that are no longer polled, since no later success would clear
   * them.
   */
  public void forgetAllBut(Predicate<String> isPolled) {
    polls.failures().stream()
        .map(PollStore.Failure::partner)
        .filter(isPolled.negate())
        .forEach(partner -> database.run(() -> polls.clearFailure(partner)));
  }

  private void count(String partner, String outcome) {
    meters.counter("gateway.polls", "partner", partner, "outcome", outcome).increment();
  }
}
