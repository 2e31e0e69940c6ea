package io.referralgateway.store.patient;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.referral.ReferralStore;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Links the referrals of an earlier release to their patients, and lists their deliveries as
 * disclosures.
 */
public final class PatientBackfill {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.store.Patients");

  private PatientBackfill() {}

  public static void run(Database database) {
    int total = 0;
    for (int count = some(database); count > 0; count = some(database)) {
      if (total == 0) {
        LOG.info("The referrals of an earlier release are being linked to their patients");
      }
      total += count;
    }
    if (total > 0) {
      LOG.info("{} referrals are linked", total);
    }
  }

  private static int some(Database database) {
    ReferralStore referrals = new ReferralStore(database);
    DisclosureStore disclosures = new DisclosureStore(database);
    return database.write(
        () -> {
          database.lock("patient", "all that are not linked"); // Two nodes may start at once.
          List<String> ids =
              database
                  .sql()
                  .sql("SELECT id FROM referral WHERE patient_id IS NULL LIMIT 100")
                  .query((row, n) -> row.getString(1))
                  .list();
          for (String id : ids) {
            referrals.describe(referrals.byId(id).orElseThrow());
            referrals
                .links()
                .originOf(id)
                .ifPresent(origin -> referrals.linkPatients(id, origin.referralId()));
            referrals.links().madeFrom(id).forEach(later -> referrals.linkPatients(id, later));
            new DeliveryStore(database)
                .ofReferral(id).stream()
                    .filter(
                        each ->
                            each.kind() == Delivery.Kind.CONTENT
                                && (each.written() || each.status() == Delivery.Status.DELIVERED))
                    .forEach(disclosures::sentEarlier);
          }
          return ids.size();
        });
  }
}
