package io.referralgateway.channel.email;

import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Sends notices to a partner's {@code fhir.notify-email} and {@code inbox-email}. */
@Component
final class EmailChannel implements OutboundChannel {
  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return kind == Delivery.Kind.EMAIL;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return partner
        .fhir()
        .map(PartnerSettings.FhirLink::notifyEmail)
        .or(() -> Optional.ofNullable(partner.staff().inboxEmail()))
        .map(address -> "send-email");
  }

  @Override
  public String setting(Format format) {
    return "fhir.notify-email";
  }
}
