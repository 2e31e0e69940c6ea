package io.referralgateway.channel.direct;

import io.referralgateway.channel.StoredPayloadFormat;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.direct.payload.DirectWriter;
import io.referralgateway.format.direct.payload.OutgoingPayload;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.MdnStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.text.Bytes;
import org.springframework.stereotype.Component;

/**
 * Writes the mail or the XDR request for a Direct partner, once. Each try secures it anew, since a
 * certificate may have changed.
 */
@Component
public final class MailOutbox {
  private final Database database;
  private final DeliveryStore deliveries;
  private final DisclosureGate gate;
  private final StepRecorder stepRecorder;
  private final MdnStore mdns;
  private final Setup setup;

  MailOutbox(
      Database database,
      DeliveryStore deliveries,
      DisclosureGate gate,
      StepRecorder stepRecorder,
      MdnStore mdns,
      Setup setup) {
    this.database = database;
    this.deliveries = deliveries;
    this.gate = gate;
    this.stepRecorder = stepRecorder;
    this.mdns = mdns;
    this.setup = setup;
  }

  public Bytes write(DeliveryAttempt attempt) {
    boolean xdr = setup.settings().direct().speaksXdr(attempt.partner());
    return deliveries
        .payload(attempt.delivery().id())
        .filter(
            written ->
                StoredPayloadFormat.of(written) == Format.MIME
                    && (SoapEntity.looksLike(written.array()) == xdr
                        || attempt.delivery().kind() == Delivery.Kind.RECEIPT))
        .orElseGet(() -> writeFirst(attempt.delivery(), attempt.partner()));
  }

  private Bytes writeFirst(Delivery delivery, Partner partner) {
    Remarks remarks = new Remarks();
    Referral referral = gate.contentOf(delivery, remarks);
    DirectWriter writer =
        new DirectWriter(
            referral,
            setup.directory().byId(referral.referrer()).orElseThrow(),
            setup.directory().recipientOf(referral).orElse(null),
            setup.payloadContext(),
            delivery.id(),
            mdns.bounces(delivery));
    OutgoingPayload outgoing =
        delivery.party() == Party.RECIPIENT
            ? writer.toRecipient(stepRecorder.hasReachedRecipient(referral), remarks)
            : writer.toReferrer(remarks);
    DirectLink link = partner.direct().orElseThrow();
    Bytes mail =
        setup.settings().direct().speaksXdr(partner)
            ? outgoing.xdr(link)
            : outgoing.mail(link.confirm());
    database.run(
        () -> {
          deliveries.savePayload(delivery.id(), mail, remarks.lines());
          gate.record(delivery, referral);
          deliveries.saveMessageId(delivery.id(), outgoing.letter().messageId());
        });
    return mail;
  }
}
