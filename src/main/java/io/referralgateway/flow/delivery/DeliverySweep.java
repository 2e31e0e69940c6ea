package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import java.time.Duration;
import java.time.Instant;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Looks after the open deliveries that no try would move. One node runs it. */
@Component
public final class DeliverySweep {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.delivery.Sweep");

  /** How much of a partner's backlog is tried at once when the partner may be back. */
  private static final int WINDOW = 200;

  private static final Duration CLOCK_TOLERANCE = Duration.ofSeconds(1);

  private final Database database;
  private final DeliveryQueue queue;
  private final DeliveryStore deliveries;
  private final PartnerDirectory directory;
  private final Node node;

  /** The wall clock at the last sweep. A node that has just come on duty knows of none. */
  private Instant lastSweep = Instant.MAX;

  DeliverySweep(
      Database database,
      DeliveryQueue queue,
      DeliveryStore deliveries,
      PartnerDirectory directory,
      Node node) {
    this.database = database;
    this.queue = queue;
    this.deliveries = deliveries;
    this.directory = directory;
    this.node = node;
  }

  /** After a start, a partner that was failing may be back or have a new address. */
  public void recover() {
    database.run(
        () ->
            queue
                .partners()
                .forEach(partner -> queue.makeBacklogDue(partner, WINDOW, Instant.now())));
  }

  /** A partner that has been added or changed may now be reachable. */
  public void resume(Partner partner) {
    database.run(
        () -> {
          deliveries.releaseFor(partner.id(), Instant.now());
          queue.endWaits(partner.id());
          queue.makeBacklogDue(partner.id(), WINDOW, Instant.now());
        });
  }

  public synchronized void sweep() {
    Instant now = Instant.now();
    if (now.plus(CLOCK_TOLERANCE).isBefore(lastSweep)) {
      database.run(() -> queue.bringBackToNow(Instant.now()));
    }
    lastSweep = now;

    for (String gone : queue.nodesAtWork().stream().filter(node::isGone).toList()) {
      LOG.info(
          "{} deliveries are taken over from a gateway that has ended",
          database.write(() -> queue.releaseClaimsOf(gone, now)));
    }
    for (String partner : queue.partners()) {
      if (directory.destination(partner).isEmpty()) {
        LOG.warn(
            "{} deliveries are held, because the partner {} is no longer configured",
            database.write(() -> queue.holdAll(partner, Delivery.notConfigured(partner), now)),
            partner);
      }
    }
  }
}
