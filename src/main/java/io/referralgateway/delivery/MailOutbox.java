package io.referralgateway.delivery;

import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.payload.DirectWriter;
import io.referralgateway.payload.Outgoing;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import io.referralgateway.store.Database;
import io.referralgateway.store.Delivery;
import io.referralgateway.store.DeliveryStore;
import io.referralgateway.store.Ledger;
import io.referralgateway.store.MdnStore;
import io.referralgateway.text.Bytes;
import org.springframework.stereotype.Component;

/**
 * Writes the mail for a Direct partner, once. Each try secures it anew, since a certificate may
 * have changed.
 */
@Component
public final class MailOutbox {
  private final Database database;
  private final DeliveryStore deliveries;
  private final DisclosureGate gate;
  private final Ledger ledger;
  private final MdnStore mdns;
  private final Setup setup;

  MailOutbox(
      Database database,
      DeliveryStore deliveries,
      DisclosureGate gate,
      Ledger ledger,
      MdnStore mdns,
      Setup setup) {
    this.database = database;
    this.deliveries = deliveries;
    this.gate = gate;
    this.ledger = ledger;
    this.mdns = mdns;
    this.setup = setup;
  }

  public Bytes write(Attempt attempt) {
    return deliveries
        .payload(attempt.delivery().id())
        .filter(written -> WrittenFormat.of(written) == Format.DIRECT)
        .orElseGet(() -> writeFirst(attempt.delivery(), attempt.partner()));
  }

  private Bytes writeFirst(Delivery delivery, Partner partner) {
    Referral referral = gate.contentOf(delivery);
    Remarks remarks = new Remarks();
    DirectWriter writer =
        new DirectWriter(
            referral,
            setup.directory().byId(referral.referrer()).orElseThrow(),
            setup.directory().recipientOf(referral).orElse(null),
            setup,
            delivery.id(),
            mdns.bounces(delivery));
    Outgoing outgoing =
        delivery.party() == Party.RECIPIENT
            ? writer.toRecipient(ledger.hasReachedRecipient(referral), remarks)
            : writer.toReferrer(remarks);
    Bytes mail = outgoing.mail(partner.direct().orElseThrow().confirm());
    database.run(
        () -> {
          deliveries.savePayload(delivery.id(), mail, remarks.lines());
          deliveries.saveMessageId(delivery.id(), outgoing.letter().messageId());
        });
    return mail;
  }
}
