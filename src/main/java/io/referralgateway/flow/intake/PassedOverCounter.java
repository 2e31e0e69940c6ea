package io.referralgateway.flow.intake;

import io.micrometer.core.instrument.MeterRegistry;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.message.PassedOverStore;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.lang3.StringUtils;
import org.springframework.stereotype.Component;

/**
 * Counts the traffic of a feed that concerns no referral. The counts are written every few seconds,
 * so that no such message waits for the disk.
 */
@Component
public final class PassedOverCounter implements AutoCloseable {
  /** A sender could make up codes without end. */
  private static final int MOST_UNSAVED = 20_000;

  private static final int LONGEST = 80;

  private final Map<List<String>, PassedOverStore.Count> unsaved = new ConcurrentHashMap<>();
  private final Database database;
  private final PassedOverStore store;
  private final MeterRegistry meters;

  PassedOverCounter(Database database, PassedOverStore store, MeterRegistry meters) {
    this.database = database;
    this.store = store;
    this.meters = meters;
  }

  public void count(String partner, String type, String code, String words) {
    PassedOverStore.Count one =
        new PassedOverStore.Count(
            partner,
            StringUtils.left(type, 7),
            StringUtils.abbreviate(code, LONGEST),
            StringUtils.abbreviate(words, LONGEST),
            1,
            Instant.now());
    add(unsaved.size() < MOST_UNSAVED ? one : one.amongTheRest());
    meters.counter("gateway.messages", "partner", partner, "outcome", "passed-over").increment();
  }

  private void add(PassedOverStore.Count count) {
    unsaved.merge(
        List.of(count.partner(), count.type(), count.code()), count, PassedOverStore.Count::plus);
  }

  public void save() {
    List<PassedOverStore.Count> counts =
        List.copyOf(unsaved.keySet()).stream()
            .map(unsaved::remove)
            .filter(Objects::nonNull)
            .toList();
    try {
      if (!counts.isEmpty()) {
        database.run(() -> store.add(counts));
      }
    } catch (RuntimeException failure) {
      counts.forEach(this::add);
      throw failure;
    }
  }

  @Override
  public void close() {
    save();
  }
}
