package io.referralgateway.channel.inbox;

import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryLog;
import org.springframework.stereotype.Component;

/** Records what a delivery to an inbox discloses and withholds, as a writer does for a message. */
@Component
public final class InboxOutbox {
  private final Database database;
  private final DisclosureGate gate;
  private final DeliveryLog log;

  InboxOutbox(Database database, DisclosureGate gate, DeliveryLog log) {
    this.database = database;
    this.gate = gate;
    this.log = log;
  }

  public void saveRemarks(DeliveryAttempt attempt) {
    Remarks remarks = new Remarks();
    Referral given = gate.contentOf(attempt.delivery(), remarks);
    database.run(
        () -> {
          gate.record(attempt.delivery(), given);
          log.saveRemarks(attempt.delivery(), remarks.lines());
        });
  }
}
