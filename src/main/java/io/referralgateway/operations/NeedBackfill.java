package io.referralgateway.operations;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.referral.NeedStore;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.springframework.stereotype.Component;

/** Works out the needs of the referrals that an earlier release has stored, a few at a time. */
@Component
public final class NeedBackfill {

  private static final int AT_ONCE = 10;
  private static final Duration WORKING_TIME = Duration.ofSeconds(20);

  private final Setup setup;
  private final Database database;
  private final ReferralStore referrals;
  private final NeedStore needs;

  NeedBackfill(Setup setup, Database database, ReferralStore referrals, NeedStore needs) {
    this.setup = setup;
    this.database = database;
    this.referrals = referrals;
    this.needs = needs;
  }

  public void proceed() {
    Instant end = Instant.now().plus(WORKING_TIME);
    while (Instant.now().isBefore(end) && !Thread.currentThread().isInterrupted()) {
      List<String> ids = needs.unknown(AT_ONCE);
      if (ids.isEmpty()) {
        return;
      }
      database.run(() -> ids.forEach(id -> referrals.byId(id).ifPresent(this::describe)));
    }
  }

  private void describe(Referral referral) {
    needs.save(referral, setup.needsOf(referral));
    needs.saveResults(referral);
    referrals
        .links()
        .originOf(referral.id())
        .ifPresent(origin -> needs.join(referral.id(), origin.referralId()));
  }
}
