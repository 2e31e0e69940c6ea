package io.referralgateway.app.server;

import io.referralgateway.config.Setup;
import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.operations.ConfigFaultStore;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Puts edited mappings in force. */
@Component
public final class MappingReloader {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.server.MappingWatch");

  private final Mappings mappings;
  private final ConfigFaultStore faults;

  /** What is still to be stored, since the database may be down. */
  private @Nullable String toStore;

  MappingReloader(Setup setup, ConfigFaultStore faults) {
    this.mappings = setup.mappings();
    this.faults = faults;
  }

  public synchronized void reload() {
    mappings
        .reloadIfChanged()
        .ifPresent(
            problems -> {
              problems.warnings().forEach(warning -> LOG.warn("{}", warning));
              if (problems.faults().isEmpty()) {
                LOG.info("The edited mappings are in force");
              } else {
                LOG.error(
                    "The edited mappings have faults, so the last good ones stay in force: {}",
                    String.join("; ", problems.faults()));
              }
              toStore = String.join("\n", problems.faults());
            });
    if (toStore != null) {
      faults.set(ConfigFaultStore.Subject.MAPPINGS, toStore);
      toStore = null;
    }
  }

  /** A folder or a rule may name a partner that is new. */
  synchronized void reloadFor(List<Partner> partners) {
    toStore =
        String.join(
            "\n",
            mappings
                .reloadFor(partners.stream().map(Partner::id).collect(Collectors.toSet()))
                .faults());
  }
}
