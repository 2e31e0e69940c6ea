package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.PartnerAnswer;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.ResponseReader;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Bytes;
import java.time.Duration;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Judges the bundle that a FHIR partner answered with, which can still be a refusal. */
@Component
public final class ResponseBundleCheck {

  private final FhirReceiver receiver;

  ResponseBundleCheck(FhirReceiver receiver) {
    this.receiver = receiver;
  }

  /** Fails unless the partner has the bundle. Gives the status update that it sent back, if any. */
  public @Nullable PartnerAnswer check(
      @Variable("attempt") DeliveryAttempt attempt, @Body Bundle bundle) {
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      String status = requireNonNullElse(entry.getResponse().getStatus(), "200");
      if (status.matches("[45]\\d\\d.*")) {
        throw DeliveryFailure.answered(
            Integer.parseInt(status.substring(0, 3)),
            "for an entry of the transaction"
                + (entry.getResponse().getOutcome() instanceof OperationOutcome outcome
                    ? ": " + ResponseReader.words(outcome)
                    : ""),
            Duration.ZERO);
      }
    }
    IncomingBundle incoming = new IncomingBundle(bundle);
    MessageHeader.ResponseType code =
        incoming.header().map(header -> header.getResponse().getCode()).orElse(null);
    if (code == MessageHeader.ResponseType.FATALERROR
        || code == MessageHeader.ResponseType.TRANSIENTERROR) {

      throw new DeliveryFailure(
          code == MessageHeader.ResponseType.FATALERROR ? Consequence.HOLD : Consequence.RETRY,
          "the partner answered " + code.toCode(),
          ResponseReader.details(incoming));
    }
    return attempt.delivery().party() == Party.RECIPIENT
            && code == MessageHeader.ResponseType.OK
            && incoming.hasTask()
        ? () ->
            receiver.read(
                new FhirInput.Post(attempt.partner(), Bytes.of(Fhir.json(bundle)), bundle.copy()))
        : null;
  }
}
