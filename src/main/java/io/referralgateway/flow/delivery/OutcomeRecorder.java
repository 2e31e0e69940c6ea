package io.referralgateway.flow.delivery;

import com.google.common.util.concurrent.Uninterruptibles;
import io.referralgateway.flow.intake.Intake;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import java.time.Duration;
import org.apache.camel.Variable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Records how tries ended. A worker whose outcome the database cannot take just now waits until it
 * can, so that what has arrived is not sent again, and no answer is lost.
 */
@Component
public final class OutcomeRecorder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.delivery.Outcomes");
  private static final Duration BETWEEN_WRITES = Duration.ofMillis(500);

  private final Database database;
  private final DeliveryQueue queue;
  private final Intake intake;
  private final Node node;
  private volatile boolean closed;

  OutcomeRecorder(Database database, DeliveryQueue queue, Intake intake, Node node) {
    this.database = database;
    this.queue = queue;
    this.intake = intake;
    this.node = node;
  }

  /** Does nothing if the delivery has passed to a later try, whose outcome then counts. */
  void record(Delivery delivery, Runnable writes) {
    untilStored(
        "The outcome of delivery " + delivery.id(),
        () ->
            database.run(
                () -> {
                  if (queue.endTry(delivery, node)) {
                    writes.run();
                  }
                }));
  }

  /** The partner will not say this again, so it is kept until it is on disk. */
  public void take(Partner partner, PartnerAnswer answer) {
    untilStored("An answer of " + partner.id(), () -> intake.commit(answer.read()));
  }

  /** For a try of which not even the claim or the failure could be recorded. It is due again. */
  public void abandon(@Variable("place") Lane.Place place) {
    Uninterruptibles.sleepUninterruptibly(BETWEEN_WRITES);
    untilStored(
        "The claim of delivery " + place.deliveryId(),
        () -> database.run(() -> queue.releaseClaim(place.deliveryId(), node)));
  }

  private void untilStored(String what, Runnable write) {
    for (boolean first = true; ; first = false) {
      try {
        write.run();
        return;
      } catch (RuntimeException failure) {
        if (closed || !Database.isOutage(failure)) {
          throw failure;
        }
        if (first) {
          LOG.warn("{} waits for the database", what);
        }
        Uninterruptibles.sleepUninterruptibly(BETWEEN_WRITES);
      }
    }
  }

  @Override
  public void close() {
    closed = true;
  }
}
