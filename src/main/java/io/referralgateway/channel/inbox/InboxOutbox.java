package io.referralgateway.channel.inbox;

import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryLog;
import org.springframework.stereotype.Component;

/**
 * Records for the timeline what a delivery to an inbox withholds, as a writer does for a message.
 */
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
    var unused = gate.contentOf(attempt.delivery(), remarks);
    if (!remarks.lines().isEmpty()) {
      database.run(() -> log.saveRemarks(attempt.delivery(), remarks.lines()));
    }
  }
}
