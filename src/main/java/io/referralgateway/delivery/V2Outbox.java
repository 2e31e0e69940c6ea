package io.referralgateway.delivery;

import io.referralgateway.config.Setup;
import io.referralgateway.delivery.DeliveryFailure.Consequence;
import io.referralgateway.hl7v2.Acknowledgement;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.hl7v2.mllp.MllpFrame;
import io.referralgateway.hl7v2.write.RriWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Refusal;
import io.referralgateway.store.Bytes;
import io.referralgateway.store.Database;
import io.referralgateway.store.Delivery;
import io.referralgateway.store.DeliveryStore;
import io.referralgateway.store.ReferralStore;
import java.util.List;
import java.util.Optional;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Writes the RRI for a v2 referrer, and checks its acknowledgement. */
@Component("v2Outbox")
public final class V2Outbox {
  private final Database database;
  private final DeliveryStore deliveries;
  private final ReferralStore referrals;
  private final Setup setup;

  V2Outbox(Database database, DeliveryStore deliveries, ReferralStore referrals, Setup setup) {
    this.database = database;
    this.deliveries = deliveries;
    this.referrals = referrals;
    this.setup = setup;
  }

  public byte[] write(Attempt attempt) {
    return deliveries
        .payload(attempt.delivery().id())
        .orElseGet(() -> writeFirst(attempt.delivery(), attempt.partner()))
        .array();
  }

  private Bytes writeFirst(Delivery delivery, Partner partner) {
    Referral referral = referrals.asOf(delivery.referralId(), delivery.step()).orElseThrow();
    Partner recipient =
        Optional.ofNullable(referral.recipient()).flatMap(setup.directory()::byId).orElse(null);
    V2Message rri =
        new RriWriter(referral, recipient, setup.mappings().forPartner(partner.id()))
            .update(delivery.id(), referral.lastStep().at().atZone(partner.zone()));
    Bytes payload = new Bytes(V2Bytes.encode(rri));
    database.run(() -> deliveries.savePayload(delivery.id(), payload, List.of()));
    return payload;
  }

  /** Fails unless the answer is a positive acknowledgement of this very message. */
  public void checkAck(@Variable("attempt") Attempt attempt, @Body @Nullable Object answer) {
    if (!(answer instanceof MllpFrame frame)) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the connection was closed before an answer came");
    }
    Acknowledgement ack;
    try {
      ack = Acknowledgement.of(V2Bytes.parse(frame.content()));
    } catch (Refusal unreadable) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the answer is not HL7", unreadable.text());
    }
    if (!ack.controlId().equals(V2Bytes.header(write(attempt)).orElseThrow().controlId())) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN,
          "MSA-2 of the answer is not this message's control id",
          ack.text());
    }
    switch (ack.code()) {
      case "AA", "CA" -> {}
      // These two are about the content and the header, which will be the same next time.
      case "AE", "CR" ->
          throw new DeliveryFailure(
              Consequence.HOLD, "the partner answered " + ack.code(), ack.text());
      case "AR", "CE" ->
          throw new DeliveryFailure(
              Consequence.RETRY, "the partner answered " + ack.code(), ack.text());
      default ->
          throw new DeliveryFailure(
              Consequence.RETRY_UNKNOWN,
              "MSA-1 of the answer is no acknowledgement code",
              ack.code());
    }
  }
}
