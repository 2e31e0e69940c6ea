package io.referralgateway.channel.direct.xdr;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.direct.CheckedMail;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.direct.payload.DirectWriter;
import io.referralgateway.format.direct.xdr.RegistryResponse;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An XDR request in the intake. Its answer says at once whether it is taken, so there is no MDN.
 */
public record XdrSubmission(
    CheckedMail checked, Supplier<ReferralEvent> read, String requestId, Setup setup)
    implements Submission {
  private static final Answer STORED = new Answer(200, RegistryResponse.success());

  @Override
  public IncomingMessage incoming() {
    return checked.incoming();
  }

  @Override
  public ReferralEvent event() {
    return read.get();
  }

  @Override
  public List<String> remarks() {
    return checked.remarks().lines();
  }

  @Override
  public Answer taken(Referral referral) {
    return STORED;
  }

  @Override
  public Refusal withField(Refusal refusal) {
    return refusal;
  }

  /** Documents that wait for a person have arrived. */
  @Override
  public Answer refused(Refusal refusal) {
    return refusal.kind() == Refusal.Kind.UNSTRUCTURED
        ? STORED
        : new Answer(200, RegistryResponse.failure(refusal));
  }

  /** A status query gets the status as a request of the gateway's own. */
  @Override
  public Map<String, Bytes> receipts(@Nullable Referral referral, @Nullable Refusal refusal) {
    if (referral == null || !(event() instanceof ReferralEvent.StatusAsked)) {
      return Map.of();
    }
    Partner sender = requireNonNull(checked.sender());
    return Map.of(
        incoming().id(),
        new DirectWriter(
                referral,
                sender,
                setup.directory().recipientOf(referral).orElse(null),
                setup.payloadContext(),
                incoming().id())
            .toReferrer(new Remarks())
            .xdr(sender.direct().orElseThrow()));
  }
}
