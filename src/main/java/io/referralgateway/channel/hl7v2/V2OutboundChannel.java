package io.referralgateway.channel.hl7v2;

import io.netty.handler.timeout.ReadTimeoutException;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.channel.hl7v2.mllp.TlsEngines;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import jakarta.jms.JMSException;
import java.net.URI;
import java.util.Map;
import java.util.Optional;
import org.apache.camel.component.file.GenericFileOperationFailedException;
import org.springframework.stereotype.Component;

/** Sends HL7 v2 to a partner's {@code hl7v2.send-to}: over MLLP, into a folder or onto a queue. */
@Component
public final class V2OutboundChannel implements OutboundChannel {
  private static final String MLLP = "send-mllp";

  private final Setup setup;
  private final RouteTemplates templates;

  V2OutboundChannel(Setup setup, RouteTemplates templates) {
    this.setup = setup;
    this.templates = templates;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return !kind.isNotice() && format == Format.HL7V2;
  }

  @Override
  public Optional<String> template(Partner partner, Format format) {
    return address(partner)
        .map(
            address ->
                switch (address.getScheme()) {
                  case "file" -> "send-folder";
                  case "jms" -> "send-jms";
                  default -> MLLP;
                });
  }

  @Override
  public String setting(Format format) {
    return "hl7v2.send-to";
  }

  @Override
  public Map<String, Object> prepareRoute(Partner partner, String template) {
    URI address = address(partner).orElseThrow();
    if (!template.equals(MLLP)) {
      return Map.of("address", address.getSchemeSpecificPart());
    }
    templates.bind(
        "mllpTls." + partner.id(),
        V2Configuration.tls(TlsEngines.forPartner(partner, address, setup)));
    return Map.of(
        "address",
        address.getAuthority(),
        "timeout",
        setup.settings().delivery().timeout().toMillis());
  }

  /** Many MLLP listeners take only one connection at a time. */
  @Override
  public boolean isSerial(Partner partner) {
    return template(partner, Format.HL7V2).filter(MLLP::equals).isPresent();
  }

  @Override
  public Optional<DeliveryFailure> classify(Throwable cause) {
    if (cause instanceof JMSException || cause instanceof GenericFileOperationFailedException) {
      return Optional.of(
          new DeliveryFailure(
              DeliveryFailure.Consequence.RETRY_UNKNOWN,
              "the queue or the folder did not take it",
              String.valueOf(cause.getMessage())));
    }
    return cause instanceof ReadTimeoutException
        ? Optional.of(DeliveryFailure.noAnswer())
        : Optional.empty();
  }

  private static Optional<URI> address(Partner partner) {
    return Optional.ofNullable(partner.settings().hl7v2()).map(link -> link.sendTo());
  }
}
