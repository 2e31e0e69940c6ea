package io.referralgateway.app.cli;

import io.referralgateway.app.server.DataFolder;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.directory.AdmissionStore;
import java.nio.file.Path;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Opens the database for a command that works on it while the gateway may be running. */
final class SiteDatabase {
  private SiteDatabase() {}

  /** {@code mayCreate} is for work that can come before the gateway's first start. */
  static int with(
      @Nullable Path config,
      Terminal terminal,
      boolean mayCreate,
      BiConsumer<Setup, Database> work) {
    Setup setup = setup(config, terminal);
    if (!Database.exists(setup.settings())) {
      if (!mayCreate) {
        throw new ConfigurationException(
            config + ": gateway.data-dir: no gateway has run on " + setup.settings().dataFolder());
      }
      DataFolder.create(setup.settings().dataFolder());
    }
    try (Database database = Database.open(setup.settings())) {
      setup.directory().follow(new AdmissionStore(database));
      work.accept(setup, database);
    }
    return Main.DONE;
  }

  /** Opens the database only for an id that may be that of an admitted organisation. */
  static void findAdmitted(Setup setup, String id) {
    if (setup.files() != null
        && Listing.isId(id)
        && !setup.directory().isConfigured(id)
        && Database.exists(setup.settings())) {
      try (Database database = Database.open(setup.settings())) {
        setup.directory().follow(new AdmissionStore(database));
      } finally {
        setup.directory().stopFollowing();
      }
    }
  }

  static Setup setup(@Nullable Path config, Terminal terminal) {
    if (config == null) {
      throw terminal.wrongUsage("Missing required option: '--config=FILE'");
    }
    return Setup.load(config);
  }
}
