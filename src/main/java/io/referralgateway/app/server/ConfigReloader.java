package io.referralgateway.app.server;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Stopwatch;
import io.referralgateway.config.ConfigFiles;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.EditedSetup;
import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Keyring;
import io.referralgateway.store.operations.ConfigFaultStore;
import io.referralgateway.text.FileStamps;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Reads the configuration again when one of its files or a route has changed, and has {@link
 * PartnerSwitch} put it in force unless it has a fault.
 */
@Component
public final class ConfigReloader {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.server.ConfigWatch");

  /** The cure for a fault may be a file that was not there before, which no stamp covers. */
  private static final Duration WHILE_FAULTY = Duration.ofSeconds(3);

  private final Setup setup;
  private final PartnerSwitch partners;
  private final SiteRoutes routes;
  private final ConfigFaultStore faults;
  private final Keyring keyring;
  private ConfigFiles files;
  private FileStamps stamps;
  private final Stopwatch sinceFault = Stopwatch.createUnstarted();
  private String fault = "";

  ConfigReloader(
      Setup setup,
      PartnerSwitch partners,
      SiteRoutes routes,
      ConfigFaultStore faults,
      Keyring keyring) {
    this.keyring = keyring;
    this.routes = routes;
    this.setup = setup;
    this.partners = partners;
    this.faults = faults;
    this.files = requireNonNull(setup.files());
    this.stamps = new FileStamps(files.stampWhenRead() + routes.stamp());
  }

  public synchronized void reload() {
    if (stamps.showEdit(files.stamp() + routes.stamp())
        || (stamps.areAtRest() && sinceFault.elapsed().compareTo(WHILE_FAULTY) > 0)) {
      sinceFault.reset().start();
      try {
        takeUp(EditedSetup.read(setup));
      } catch (ConfigurationException faulty) {
        report(String.valueOf(faulty.getMessage()));
      }
    }
  }

  private void takeUp(EditedSetup both) {
    Setup edited = both.edited();
    keyring.follow(edited.settings().keysetFile());
    keyring.refresh();
    String routesWhenRead = routes.stamp();
    routes.takeUp(edited.directory().all());
    String changes = partners.switchTo(edited);
    edited.warnings().forEach(warning -> LOG.warn("{}", warning));
    LOG.info("The edited configuration is in force. {}", changes);
    String waiting = String.join(", ", both.awaitingRestart());
    if (!waiting.isEmpty()) {
      LOG.warn("These keys have changed, and take effect only at a restart: {}", waiting);
    }
    faults.set(ConfigFaultStore.Subject.RESTART, waiting);
    report("");
    files = requireNonNull(edited.files());
    stamps = new FileStamps(files.stampWhenRead() + routesWhenRead);
    sinceFault.reset();
  }

  private void report(String text) {
    if (!text.equals(fault)) {
      if (!text.isEmpty()) {
        LOG.error(
            "The edited configuration has faults, so the last good one stays in force: {}",
            text.lines().collect(joining("; ")));
      }
      faults.set(ConfigFaultStore.Subject.CONFIGURATION, text);
      fault = text;
    }
  }
}
