package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLane;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.QueueTicket;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Finds the deliveries that are due and not on the queue: retries, and whatever the broker lost or
 * a node left.
 */
@Component
public final class DueDeliverySweep {

  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.delivery.Sweep");

  /** How much of one partner's backlog is put on the queue at a time. */
  private static final int WINDOW = 200;

  private final Database database;
  private final DeliveryQueue queue;
  private final DeliveryStore deliveries;
  private final PartnerDirectory directory;
  private final Node node;
  private final OutboundChannels channels;

  DueDeliverySweep(
      Database database,
      DeliveryQueue queue,
      DeliveryStore deliveries,
      PartnerDirectory directory,
      Node node,
      OutboundChannels channels) {
    this.database = database;
    this.queue = queue;
    this.deliveries = deliveries;
    this.directory = directory;
    this.node = node;
    this.channels = channels;
  }

  /**
   * After a start the embedded broker is empty, and a partner that was failing may be back or have
   * a new address.
   */
  public void recover() {
    database.run(
        () -> {
          for (String partner : queue.partners()) {
            queue.forgetTickets(partner, Instant.now());
            queue.makeBacklogDue(partner, WINDOW, Instant.now());
          }
        });
  }

  /** A partner that has been added or changed may now be reachable. */
  public void resume(Partner partner) {
    database.run(
        () -> {
          deliveries.releaseFor(partner.id(), Instant.now());
          queue.makeBacklogDue(partner.id(), WINDOW, Instant.now());
        });
  }

  public List<QueueTicket> due() {
    Instant now = Instant.now();
    for (String gone : queue.nodesAtWork().stream().filter(node::isGone).toList()) {
      LOG.info(
          "{} deliveries are taken over from a gateway that has ended",
          database.write(() -> queue.releaseClaimsOf(gone, now)));
    }
    List<QueueTicket> tickets = new ArrayList<>();
    for (String partner : queue.partners()) {
      if (directory.destination(partner).isPresent()) {
        if (!queue.isPaused(partner)) {
          Arrays.stream(DeliveryLane.values())
              .forEach(lane -> tickets.addAll(due(partner, lane, now)));
        }
      } else {
        int held =
            database.write(() -> queue.holdAll(partner, Delivery.notConfigured(partner), now));
        LOG.warn(
            "{} deliveries are held, because the partner {} is no longer configured",
            held,
            partner);
      }
    }
    return tickets.isEmpty() ? tickets : database.write(() -> queue.markQueued(tickets, now));
  }

  /**
   * A notice whose setting has been removed has no queue any more. It goes on the partner's main
   * queue, where it will be held.
   */
  private List<QueueTicket> due(String partner, DeliveryLane lane, Instant now) {
    List<QueueTicket> due = queue.toQueue(partner, lane, WINDOW, now);
    return due.isEmpty()
            || directory
                .destination(partner)
                .filter(known -> channels.hasConsumers(lane, known))
                .isPresent()
        ? due
        : due.stream()
            .map(
                each ->
                    new QueueTicket(
                        each.deliveryId(), each.referralId(), partner, DeliveryLane.CONTENT))
            .toList();
  }
}
