package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Suppliers;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.operations.HeldStore;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/**
 * Each partner's condition as metrics and as a health indicator. Every label is an id from the
 * configuration.
 */
@Configuration(proxyBeanMethods = false)
class HealthAndMetrics {
  /** Long enough for one scrape to ask the database once for each partner. */
  private static final Duration FRESH = Duration.ofSeconds(1);

  @Bean
  MeterBinder partnerMeters(
      PartnerDirectory directory,
      PartnerHealth health,
      HeldStore held,
      CertificateExpiries expiries) {
    Map<String, ToDoubleFunction<PartnerHealth.Status>> gauges =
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
            "gateway.partner.paused",
            standing -> standing.traffic().pausedSince() == null ? 0 : 1);
    return registry -> {
      for (Partner partner : directory.all()) {
        Supplier<PartnerHealth.Status> standing =
            Suppliers.memoizeWithExpiration(() -> health.of(partner), FRESH);
        gauges.forEach(
            (name, value) ->
                Gauge.builder(name, () -> value.applyAsDouble(standing.get()))
                    .tag("partner", partner.id())
                    .register(registry));
      }
      Supplier<Map<String, Integer>> counts =
          Suppliers.memoizeWithExpiration(() -> held.counts(""), FRESH);
      HeldStore.KINDS.forEach(
          kind ->
              Gauge.builder("gateway.held", () -> counts.get().getOrDefault(kind, 0))
                  .tag("kind", kind)
                  .register(registry));
      Gauge.builder(
              "gateway.certificate.expiry.seconds",
              () ->
                  expiries.all().stream()
                      .mapToDouble(expiry -> -requireNonNull(secondsSince(expiry.at())))
                      .min()
                      .orElse(Double.NaN))
          .register(registry);
    };
  }

  /**
   * It is part of readiness, so that a load balancer passes over a node that has lost the database.
   */
  @Bean
  HealthIndicator databaseHealthIndicator(Node node) {
    return () ->
        (node.isJoined() ? Health.up() : Health.down())
            .withDetail("onDuty", node.isOnDuty())
            .build();
  }

  /**
   * Spring leaves a status that it does not know out of the whole, so no partner's trouble makes
   * the gateway DOWN.
   */
  @Bean
  HealthContributor partners(PartnerDirectory directory, PartnerHealth health) {
    Map<String, HealthIndicator> each = new LinkedHashMap<>();
    directory
        .all()
        .forEach(
            partner ->
                each.put(
                    partner.id(),
                    () -> {
                      PartnerHealth.Status standing = health.of(partner);
                      return (standing.condition().equals("ok")
                              ? Health.up()
                              : Health.status(standing.condition().toUpperCase(Locale.ROOT)))
                          .withDetail("open", standing.traffic().backlog())
                          .withDetail("held", standing.traffic().held())
                          .withDetail("overdue", standing.overdue())
                          .build();
                    }));
    return CompositeHealthContributor.fromMap(each);
  }

  private static @Nullable Double secondsSince(@Nullable Instant time) {
    return time == null ? null : Duration.between(time, Instant.now()).toMillis() / 1000.0;
  }
}
