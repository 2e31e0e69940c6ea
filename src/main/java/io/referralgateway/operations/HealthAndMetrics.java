package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.database.Keyring;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.operations.ConfigFaultStore;
import io.referralgateway.store.operations.HeldStore;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.health.contributor.CompositeHealthContributor;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthContributor;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The metrics of the gateway as a whole, and the health indicators. */
@Configuration(proxyBeanMethods = false)
class HealthAndMetrics {
  /** Long enough for one scrape to ask the database once. */
  private static final Duration FRESH = Duration.ofSeconds(1);

  @Bean
  MeterBinder gatewayMeters(
      ConfigFaultStore faults, HeldStore held, CertificateExpiries expiries, NodeAlerts node) {
    return registry -> {
      Gauge.builder("gateway.disk.free.bytes", node::freeBytes).register(registry);
      for (ConfigFaultStore.Subject subject : ConfigFaultStore.Subject.values()) {
        Gauge.builder(
                "gateway.not.in.force",
                () -> faults.all().stream().anyMatch(fault -> fault.subject() == subject) ? 1 : 0)
            .tag("kind", subject.name().toLowerCase(Locale.ROOT))
            .register(registry);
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
                      .mapToDouble(
                          expiry -> -requireNonNull(PartnerMeters.secondsSince(expiry.at())))
                      .min()
                      .orElse(Double.NaN))
          .register(registry);
    };
  }

  /**
   * It is part of readiness, so that a load balancer passes over a node that has lost the database,
   * or lacks its key.
   */
  @Bean
  HealthIndicator databaseHealthIndicator(Node node, Keyring keyring) {
    return () ->
        (node.isJoined() && !keyring.isLocked() ? Health.up() : Health.down())
            .withDetail("onDuty", node.isOnDuty())
            .build();
  }

  /**
   * Spring leaves a status that it does not know out of the whole, so no partner's trouble makes
   * the gateway DOWN.
   */
  @Bean
  HealthContributor partners(PartnerDirectory directory, PartnerHealth health) {
    return new CompositeHealthContributor() {
      @Override
      public @Nullable HealthContributor getContributor(String id) {
        return directory.byId(id).map(partner -> indicator(health.of(partner))).orElse(null);
      }

      @Override
      public Stream<Entry> stream() {
        return health.all().stream()
            .map(standing -> new Entry(standing.partner().id(), indicator(standing)));
      }
    };
  }

  private static HealthIndicator indicator(PartnerHealth.Status standing) {
    return () ->
        (standing.condition().equals("ok")
                ? Health.up()
                : Health.status(standing.condition().toUpperCase(Locale.ROOT)))
            .withDetail("open", standing.traffic().backlog())
            .withDetail("held", standing.held())
            .withDetail("overdue", standing.overdue())
            .build();
  }
}
