package io.referralgateway.channel.fhir;

import io.referralgateway.channel.fhir.client.PartnerCredentials;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.net.URI;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Sends notices to a partner's {@code fhir.notify-url}. */
@Component
final class WebhookChannel implements OutboundChannel {
  private final PartnerCredentials credentials;

  WebhookChannel(PartnerCredentials credentials) {
    this.credentials = credentials;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return kind == Delivery.Kind.WEBHOOK;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return address(partner).map(address -> "send-webhook");
  }

  @Override
  public Optional<URI> address(Partner partner) {
    return partner.fhir().map(PartnerSettings.FhirLink::notifyUrl);
  }

  @Override
  public String setting(Format format) {
    return "fhir.notify-url";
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
