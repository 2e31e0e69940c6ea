package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Suppliers;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.referralgateway.config.SetupChanged;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/**
 * Each partner's gauges, for as long as it is configured. Every label is an id from the
 * configuration.
 */
@Component
final class PartnerMeters implements MeterBinder {
  /** Long enough for one scrape to ask the database once for each partner. */
  static final Duration FRESH = Duration.ofSeconds(1);

  private static final Map<String, ToDoubleFunction<PartnerHealth.Status>> GAUGES =
      Map.of(
          "gateway.deliveries.open",
          standing -> standing.traffic().backlog(),
          "gateway.deliveries.held",
          standing -> standing.traffic().held(),
          "gateway.deliveries.oldest.seconds",
          standing -> requireNonNullElse(secondsSince(standing.traffic().oldestWaiting()), 0.0),
          "gateway.last.received.seconds",
          standing ->
              requireNonNullElse(secondsSince(standing.traffic().lastReceived()), Double.NaN),
          "gateway.last.delivered.seconds",
          standing ->
              requireNonNullElse(secondsSince(standing.traffic().lastDelivered()), Double.NaN),
          "gateway.poll.failing.seconds",
          standing -> requireNonNullElse(secondsSince(standing.pollFailingSince()), 0.0),
          "gateway.referrals.overdue",
          PartnerHealth.Status::overdue,
          "gateway.partner.silent",
          standing -> standing.silent() ? 1 : 0,
          "gateway.partner.paused",
          standing -> standing.traffic().pausedSince() == null ? 0 : 1);

  private final PartnerDirectory directory;
  private final PartnerHealth health;
  private final Map<Partner, List<Gauge>> registered = new HashMap<>();
  private @Nullable MeterRegistry registry;

  PartnerMeters(PartnerDirectory directory, PartnerHealth health) {
    this.directory = directory;
    this.health = health;
  }

  @Override
  public synchronized void bindTo(MeterRegistry meters) {
    registry = meters;
    follow();
  }

  @EventListener(SetupChanged.class)
  synchronized void follow() {
    MeterRegistry meters = registry;
    if (meters != null) {
      List<Partner> partners = directory.all();
      Set.copyOf(registered.keySet()).stream()
          .filter(partner -> !partners.contains(partner))
          .forEach(gone -> requireNonNull(registered.remove(gone)).forEach(meters::remove));
      partners.forEach(
          partner -> registered.computeIfAbsent(partner, unused -> register(partner, meters)));
    }
  }

  private List<Gauge> register(Partner partner, MeterRegistry meters) {
    Supplier<PartnerHealth.Status> standing =
        Suppliers.memoizeWithExpiration(() -> health.of(partner), FRESH);
    return GAUGES.entrySet().stream()
        .map(
            gauge ->
                Gauge.builder(gauge.getKey(), () -> gauge.getValue().applyAsDouble(standing.get()))
                    .tag("partner", partner.id())
                    .register(meters))
        .toList();
  }

  static @Nullable Double secondsSince(@Nullable Instant time) {
    return time == null ? null : Duration.between(time, Instant.now()).toMillis() / 1000.0;
  }
}
