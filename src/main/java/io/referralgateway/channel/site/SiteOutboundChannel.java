package io.referralgateway.channel.site;

import io.referralgateway.channel.fhir.FhirOutboundChannel;
import io.referralgateway.channel.fhir.FhirOutbox;
import io.referralgateway.channel.hl7v2.V2OutboundChannel;
import io.referralgateway.channel.plain.PlainOutboundChannel;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.util.Optional;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/**
 * Takes the place of the channels of HL7 v2, FHIR and plain JSON for a partner that has {@code
 * deliver-via}.
 */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE)
final class SiteOutboundChannel implements OutboundChannel {
  private final V2OutboundChannel v2;
  private final FhirOutboundChannel fhir;
  private final FhirOutbox bundles;
  private final PlainOutboundChannel plain;

  SiteOutboundChannel(
      V2OutboundChannel v2,
      FhirOutboundChannel fhir,
      FhirOutbox bundles,
      PlainOutboundChannel plain) {
    this.plain = plain;
    this.bundles = bundles;
    this.v2 = v2;
    this.fhir = fhir;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return replaced(format).carries(kind, format);
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    boolean speaksIt =
        switch (format) {
          case HL7V2 -> partner.settings().hl7v2() != null;
          case JSON -> partner.json().isPresent();
          default -> partner.fhir().isPresent();
        };
    return speaksIt && partner.settings().deliverVia() != null
        ? Optional.of("send-site-route")
        : Optional.empty();
  }

  @Override
  public Object write(DeliveryAttempt attempt) {
    return attempt.format() == Format.FHIR
        ? bundles.write(attempt).array()
        : replaced(attempt.format()).write(attempt);
  }

  @Override
  public boolean hostsWhatItWrites(DeliveryAttempt attempt) {
    return replaced(attempt.format()).hostsWhatItWrites(attempt);
  }

  @Override
  public String setting(Format format) {
    return replaced(format).setting(format);
  }

  @Override
  public boolean confirmsCancellation(DeliveryAttempt attempt) {
    return replaced(attempt.format()).confirmsCancellation(attempt);
  }

  private OutboundChannel replaced(Format format) {
    return switch (format) {
      case HL7V2 -> v2;
      case JSON -> plain;
      default -> fhir;
    };
  }
}
