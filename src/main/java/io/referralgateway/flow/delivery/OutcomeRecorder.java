package io.referralgateway.flow.delivery;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Records how tries ended. One that the database cannot take just now is kept until it can, so that
 * what has arrived is not sent again.
 */
@Component
public final class OutcomeRecorder {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.delivery.Outcomes");

  private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();
  private final Database database;
  private final DeliveryQueue queue;
  private final Node node;

  OutcomeRecorder(Database database, DeliveryQueue queue, Node node) {
    this.database = database;
    this.queue = queue;
    this.node = node;
  }

  /** Does nothing if the delivery has passed to a later try, whose outcome then counts. */
  void record(Delivery delivery, Runnable writes) {
    Runnable outcome = outcome(delivery, writes);
    try {
      database.run(outcome);
    } catch (RuntimeException failure) {
      if (!Database.isOutage(failure)) {
        throw failure;
      }
      keep(delivery, outcome);
    }
  }

  /**
   * As {@link #record}, but the consumer goes on, and the next commit has this too. {@code onFault}
   * learns why the writes are impossible.
   */
  void recordSoon(Delivery delivery, Runnable writes, Consumer<Throwable> onFault) {
    Runnable outcome = outcome(delivery, writes);
    database.runWithNext(
        outcome,
        failure -> {
          if (Database.isOutage(failure)) {
            keep(delivery, outcome);
          } else {
            waiting.add(() -> onFault.accept(failure));
          }
        });
  }

  private Runnable outcome(Delivery delivery, Runnable writes) {
    return () -> {
      if (queue.endTry(delivery, node)) {
        writes.run();
      }
    };
  }

  private void keep(Delivery delivery, Runnable outcome) {
    LOG.warn("The outcome of delivery {} waits for the database", delivery.id());
    waiting.add(() -> database.run(outcome));
  }

  public void recordWaiting() {
    for (Runnable next = waiting.poll(); next != null; next = waiting.poll()) {
      try {
        next.run();
      } catch (RuntimeException failure) {
        if (Database.isOutage(failure)) {
          waiting.add(next);
        }
        throw failure;
      }
    }
  }
}
