package io.referralgateway.flow.delivery;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import com.google.common.util.concurrent.RateLimiter;
import io.referralgateway.store.delivery.QueueTicket;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;

/**
 * Collects the tickets on their way to the broker. Under load, those for the same consumer share a
 * queue message.
 */
@Component
public final class TicketBatches {

  /** One queue message. Its text is the ids of its deliveries. */
  public record Batch(String queue, String group, String text) {}

  private record Address(String queue, String group) {}

  static final int LARGEST = 16;

  /** Any more are dropped, and the sweep finds their deliveries. */
  private static final int MOST_WAITING = 10_000;

  private static final String SEPARATOR = " ";

  /** So a ticket waits only under load, and then for at most a twentieth of a second. */
  private final RateLimiter takes = RateLimiter.create(20);

  private final JmsMessageGroups groups;
  private List<QueueTicket> waiting = new ArrayList<>();

  TicketBatches(JmsMessageGroups groups) {
    this.groups = groups;
  }

  static List<String> deliveryIds(String text) {
    return Splitter.on(SEPARATOR).splitToList(text);
  }

  public synchronized void add(QueueTicket ticket) {
    if (waiting.size() < MOST_WAITING) {
      waiting.add(ticket);
    }
  }

  /** All that wait, in their order. */
  public List<Batch> take() {
    takes.acquire();
    Map<Address, List<String>> ids = new LinkedHashMap<>();
    for (QueueTicket ticket : drain()) {
      ids.computeIfAbsent(
              new Address(ticket.queue(), groups.of(ticket)), unused -> new ArrayList<>())
          .add(ticket.deliveryId());
    }
    List<Batch> batches = new ArrayList<>();
    ids.forEach(
        (to, all) ->
            Lists.partition(all, LARGEST)
                .forEach(
                    some ->
                        batches.add(
                            new Batch(to.queue(), to.group(), String.join(SEPARATOR, some)))));
    return batches;
  }

  private synchronized List<QueueTicket> drain() {
    List<QueueTicket> all = waiting;
    waiting = new ArrayList<>();
    return all;
  }
}
