package io.referralgateway.operations;

import static java.util.Objects.requireNonNullElse;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.referralgateway.config.SetupChanged;
import io.referralgateway.partner.PartnerDirectory;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/**
 * Each partner's gauges. They are worked out when Prometheus asks, so a partner costs nothing until
 * then. Every label is an id from the configuration.
 */
@Component
final class PartnerMeters implements MultiCollector {
  private static final Map<String, ToDoubleFunction<PartnerHealth.Status>> GAUGES =
      Map.of(
          "gateway_deliveries_open",
          standing -> standing.traffic().backlog(),
          "gateway_deliveries_held",
          standing -> standing.traffic().held(),
          "gateway_deliveries_oldest_seconds",
          standing -> requireNonNullElse(secondsSince(standing.traffic().oldestWaiting()), 0.0),
          "gateway_last_received_seconds",
          standing ->
              requireNonNullElse(secondsSince(standing.traffic().lastReceived()), Double.NaN),
          "gateway_last_delivered_seconds",
          standing ->
              requireNonNullElse(secondsSince(standing.traffic().lastDelivered()), Double.NaN),
          "gateway_poll_failing_seconds",
          standing -> requireNonNullElse(secondsSince(standing.pollFailingSince()), 0.0),
          "gateway_referrals_overdue",
          PartnerHealth.Status::overdue,
          "gateway_partner_silent",
          standing -> standing.silent() ? 1 : 0,
          "gateway_partner_stalled",
          standing -> standing.stalled() ? 1 : 0,
          "gateway_partner_paused",
          standing -> standing.traffic().pausedSince() == null ? 0 : 1);

  private final PartnerDirectory directory;
  private final PartnerHealth health;
  private final MeterRegistry meters;

  PartnerMeters(
      PartnerDirectory directory,
      PartnerHealth health,
      MeterRegistry meters,
      ObjectProvider<PrometheusRegistry> prometheus) {
    this.directory = directory;
    this.health = health;
    this.meters = meters;
    prometheus.ifAvailable(registry -> registry.register(this));
  }

  @Override
  public MetricSnapshots collect() {
    forgetRemoved(); // A try that was on its way at the removal has been counted since.
    List<PartnerHealth.Status> standings = health.all();
    MetricSnapshots.Builder all = MetricSnapshots.builder();
    GAUGES.forEach(
        (name, value) -> {
          GaugeSnapshot.Builder gauge = GaugeSnapshot.builder().name(name);
          standings.forEach(
              standing ->
                  gauge.dataPoint(
                      GaugeSnapshot.GaugeDataPointSnapshot.builder()
                          .labels(Labels.of("partner", standing.partner().id()))
                          .value(value.applyAsDouble(standing))
                          .build()));
          all.metricSnapshot(gauge.build());
        });
    return all.build();
  }

  /** Drops the counters of the partners that have been removed. No partner's id has a dot. */
  @EventListener(SetupChanged.class)
  void forgetRemoved() {
    for (Meter meter : meters.getMeters()) {
      String partner = meter.getId().getTag("partner");
      if (partner != null
          && !partner.matches("unknown|.*\\..*")
          && directory.byId(partner).isEmpty()) {
        meters.remove(meter);
      }
    }
  }

  static @Nullable Double secondsSince(@Nullable Instant time) {
    return time == null ? null : Duration.between(time, Instant.now()).toMillis() / 1000.0;
  }
}
