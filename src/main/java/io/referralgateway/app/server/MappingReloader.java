package io.referralgateway.app.server;

import io.referralgateway.config.Setup;
import io.referralgateway.format.mapping.Mappings;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Puts edited mappings in force. */
@Component
public final class MappingReloader {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.server.MappingWatch");

  private final Mappings mappings;

  MappingReloader(Setup setup) {
    this.mappings = setup.mappings();
  }

  public void reload() {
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
            });
  }
}
