package io.referralgateway.delivery;

import io.referralgateway.partner.Directory;
import io.referralgateway.store.Database;
import io.referralgateway.store.DeliveryQueue;
import io.referralgateway.store.Ticket;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Finds the deliveries that are due and not on the queue: retries, and whatever the broker lost.
 */
@Component
public final class Sweep {
  /** A queue message lives this long, and its delivery is then queued again. So none pile up. */
  public static final Duration TICKET_LIFE = Duration.ofSeconds(20);

  private static final Logger LOG = LoggerFactory.getLogger(Sweep.class);

  /** How much of one partner's backlog is put on the queue at a time. */
  private static final int WINDOW = 200;

  private final Database database;
  private final DeliveryQueue queue;
  private final Directory directory;

  Sweep(Database database, DeliveryQueue queue, Directory directory) {
    this.database = database;
    this.queue = queue;
    this.directory = directory;
  }

  /** Takes up what an earlier run left. */
  public void recover() {
    database.run(() -> queue.wakeAll(Instant.now()));
  }

  public List<Ticket> due() {
    Instant now = Instant.now();
    List<Ticket> tickets = new ArrayList<>();
    for (String partner : queue.partners()) {
      if (directory.byId(partner).isPresent()) {
        tickets.addAll(queue.toQueue(partner, WINDOW, now.minus(TICKET_LIFE), now));
      } else {
        int held =
            database.write(
                () ->
                    queue.holdAll(
                        partner, "gateway.partners." + partner + " is no longer configured", now));
        LOG.warn(
            "{} deliveries are held, because the partner {} is no longer configured",
            held,
            partner);
      }
    }
    if (!tickets.isEmpty()) {
      database.run(() -> queue.markQueued(tickets, now));
    }
    return tickets;
  }
}
