package io.referralgateway.operations;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.OperationsSettings;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.Purge;
import io.referralgateway.store.operations.UploadStore;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Deletes what {@code gateway.retention} no longer asks to keep. */
@Component
public final class Retention {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.monitor.Retention");

  private static final int QUIET_HOUR = 3;

  private final OperationsSettings.Retention periods;
  private final Purge purge;
  private final UploadStore uploads;
  private final Database database;
  private final ZoneId zone;

  Retention(Setup setup, Purge purge, UploadStore uploads, Database database) {
    this.uploads = uploads;
    this.database = database;
    this.zone = setup.settings().zone();
    this.periods = setup.settings().retention();
    this.purge = purge;
  }

  public void apply() {
    int referrals = delete(periods.closedReferrals(), purge::closedReferrals);
    int messages = delete(periods.otherMessages(), purge::otherMessages);
    int entries = delete(periods.audit(), purge::auditEntries);
    int disclosures = delete(periods.disclosures(), purge::disclosures);
    if (referrals + messages + entries + disclosures > 0) {
      LOG.info(
          "Retention has deleted {} referrals, {} other messages, {} audit entries and {}"
              + " disclosures",
          referrals,
          messages,
          entries,
          disclosures);
    }
    uploads.ownersOfExpired().forEach(owner -> database.run(() -> uploads.remove(owner)));
    database.overwriteDeleted(LocalTime.now(zone).getHour() == QUIET_HOUR);
  }

  private static int delete(@Nullable Duration period, ToIntFunction<Instant> olderThan) {
    return period == null ? 0 : olderThan.applyAsInt(Instant.now().minus(period));
  }
}
