package io.referralgateway.channel.fhir;

import io.referralgateway.channel.fhir.client.PartnerCredentials;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.net.URI;
import java.util.Optional;
import java.util.Set;
import org.springframework.stereotype.Component;

/** Sends FHIR as a message, a transaction or a lone Task, or hosts it for the partner to fetch. */
@Component
public final class FhirOutboundChannel implements OutboundChannel {
  private static final String TRANSACTION = "send-fhir-transaction";
  private static final String TASK = "send-fhir-task";
  private static final String HOSTED = "send-fhir-hosted";

  private final FhirOutbox outbox;
  private final TransactionOutbox transactions;
  private final PartnerCredentials credentials;

  FhirOutboundChannel(
      FhirOutbox outbox, TransactionOutbox transactions, PartnerCredentials credentials) {
    this.outbox = outbox;
    this.transactions = transactions;
    this.credentials = credentials;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return !kind.isNotice() && format == Format.FHIR;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return partner
        .fhir()
        .map(
            link ->
                switch (link.exchange()) {
                  case MESSAGE -> "send-fhir-message";
                  case TRANSACTION -> TRANSACTION;
                  case HOSTED -> HOSTED;
                  case TASK -> TASK;
                });
  }

  @Override
  public Optional<URI> address(Partner partner) {
    return partner.fhir().map(PartnerSettings.FhirLink::sendTo);
  }

  @Override
  public String setting(Format format) {
    return "fhir";
  }

  @Override
  public Object write(DeliveryAttempt attempt) {
    return Set.of(TRANSACTION, TASK).contains(attempt.route().name())
        ? transactions.write(attempt)
        : outbox.write(attempt);
  }

  @Override
  public boolean hostsWhatItWrites(DeliveryAttempt attempt) {
    return true;
  }

  @Override
  public boolean confirmsCancellation(DeliveryAttempt attempt) {
    return Guides.of(attempt.partner()).confirmsCancellation();
  }

  @Override
  public boolean needsNotice(Delivery.Kind notice, Partner partner) {
    return route(partner, Format.FHIR).filter(HOSTED::equals).isPresent();
  }

  @Override
  public Optional<DeliveryFailure> classify(Throwable cause, String address) {
    return PartnerServerFailure.classify(cause);
  }

  @Override
  public boolean forgetToken(Partner partner) {
    return credentials.forget(partner);
  }
}
