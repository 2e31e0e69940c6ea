package io.referralgateway.intake;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.hl7v2.write.AckWriter;
import io.referralgateway.hl7v2.write.RriWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import io.referralgateway.store.Answer;
import io.referralgateway.store.Arrival;
import io.referralgateway.store.Bytes;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An HL7 v2 message in the intake. It is answered in original mode: an RRI, or an ACK that refuses.
 */
final class V2Submission implements Submission {
  private final Setup setup;
  private final Arrival arrival;
  private final @Nullable V2Message message;
  private final Supplier<ReferralEvent> event;
  private final Remarks remarks;

  V2Submission(
      Setup setup,
      Arrival arrival,
      @Nullable V2Message message,
      Supplier<ReferralEvent> event,
      Remarks remarks) {
    this.setup = setup;
    this.arrival = arrival;
    this.message = message;
    this.event = event;
    this.remarks = remarks;
  }

  @Override
  public Arrival arrival() {
    return arrival;
  }

  @Override
  public ReferralEvent event() {
    return event.get();
  }

  @Override
  public List<String> remarks() {
    return remarks.lines();
  }

  @Override
  public Answer taken(Referral referral) {
    if (event.get() instanceof ReferralEvent.StatusReported) {
      return answer(AckWriter.accept(requireNonNull(message), arrival.id(), localTime()));
    }
    Partner recipient = setup.directory().recipientOf(referral).orElse(null);
    return answer(
        new RriWriter(referral, recipient, setup.mappings().forPartner(arrival.partner()))
            .answer(requireNonNull(message), arrival.id(), localTime()));
  }

  @Override
  public Refusal placed(Refusal refusal) {
    return AckWriter.placed(refusal);
  }

  @Override
  public Answer refused(Refusal refusal) {
    return answer(AckWriter.refuse(message, refusal, arrival.id(), localTime()));
  }

  private ZonedDateTime localTime() {
    return arrival
        .at()
        .atZone(
            setup.directory().byId(arrival.partner()).map(Partner::zone).orElse(ZoneOffset.UTC));
  }

  private static Answer answer(V2Message reply) {
    return new Answer(0, new Bytes(V2Bytes.encode(reply)));
  }
}
