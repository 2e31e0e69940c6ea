package io.referralgateway.operations;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.text.NumberWords;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.springframework.stereotype.Component;

/**
 * What a node can tell of itself without the database, and so also when that is what has failed.
 */
@Component
final class NodeAlerts {
  /** Long enough for the next check to see it. */
  private static final Duration RECENT = Duration.ofMinutes(2);

  private final Settings settings;
  private final Database database;
  private final Node node;
  private final ValidationSampler sampler;

  NodeAlerts(Setup setup, Database database, Node node, ValidationSampler sampler) {
    this.sampler = sampler;
    this.settings = setup.settings();
    this.database = database;
    this.node = node;
  }

  long freeBytes() {
    return settings.dataFolder().toFile().getUsableSpace();
  }

  List<Alerts.Alert> current() {
    List<Alerts.Alert> alerts = new ArrayList<>(sampler.alerts().toList());
    if (!node.isJoined() || database.hasFailedWithin(RECENT)) {
      alerts.add(
          new Alerts.Alert(
              "database",
              "The database has failed within the last two minutes. While it cannot be written, no"
                  + " message is taken and nothing is delivered. The log has the cause.",
              "/console"));
    }
    if (!database.keyring().fault().isEmpty()) {
      alerts.add(new Alerts.Alert("keyset", database.keyring().fault() + ".", "/console"));
    }
    long free = freeBytes();
    if (free < settings.alerts().diskFree().toBytes()) {
      alerts.add(
          new Alerts.Alert(
              "disk",
              "The disk of gateway.data-dir has %s left. Once it is full, no message is taken."
                  .formatted(NumberWords.size(free)),
              "/console"));
    }
    return alerts;
  }
}
