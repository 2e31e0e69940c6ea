package io.referralgateway.channel.hl7v2;

import io.netty.handler.timeout.ReadTimeoutException;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.channel.hl7v2.mllp.MllpTunnel;
import io.referralgateway.channel.hl7v2.mllp.TlsEngines;
import io.referralgateway.channel.hl7v2.sftp.SftpEndpoints;
import io.referralgateway.channel.hl7v2.sftp.SftpFailures;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DraftingChannel;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import jakarta.jms.JMSException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Set;
import org.apache.camel.component.file.GenericFileOperationFailedException;
import org.apache.commons.lang3.StringUtils;
import org.springframework.stereotype.Component;

/**
 * Sends HL7 v2 to a partner's {@code hl7v2.send-to}: over MLLP or SFTP, into a folder or onto a
 * queue.
 */
@Component
public final class V2OutboundChannel implements DraftingChannel {
  private static final String MLLP = "send-mllp";
  private static final String SFTP = "send-sftp";

  private final Setup setup;
  private final RouteTemplates templates;
  private final SftpEndpoints sftp;
  private final V2Outbox outbox;

  V2OutboundChannel(Setup setup, RouteTemplates templates, SftpEndpoints sftp, V2Outbox outbox) {
    this.outbox = outbox;
    this.sftp = sftp;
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
                  case "sftp" -> SFTP;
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
    if (template.equals(SFTP)) {
      templates.bindFor(partner, "sftpOut", sftp.forWriting(partner, address));
      return Map.of();
    }
    if (!template.equals(MLLP)) {
      return Map.of("address", address.getSchemeSpecificPart());
    }
    templates.bindFor(
        partner, "mllpTls", V2Configuration.tls(TlsEngines.forPartner(partner, address, setup)));
    templates.bindFor(
        partner,
        "mllpTunnel",
        V2Configuration.perConnection(
            () -> new MllpTunnel(setup.settings().proxyFor(address).orElse(null))));
    return Map.of(
        "address",
        address.getAuthority(),
        "timeout",
        setup.settings().delivery().timeout().toMillis());
  }

  /** Many MLLP listeners take only one connection at a time, and an SFTP route has only one. */
  @Override
  public boolean isSerial(Partner partner) {
    return template(partner, Format.HL7V2).filter(Set.of(MLLP, SFTP)::contains).isPresent();
  }

  @Override
  public Written draft(Delivery delivery) {
    return outbox.draft(delivery);
  }

  @Override
  public Optional<DeliveryFailure> classify(Throwable cause, String address) {
    if (address.startsWith("sftp:") && cause instanceof GenericFileOperationFailedException) {
      return Optional.of(SftpFailures.of(cause, address));
    }
    if (cause instanceof JMSException || cause instanceof GenericFileOperationFailedException) {
      return Optional.of(
          new DeliveryFailure(
              DeliveryFailure.Consequence.RETRY_UNKNOWN,
              "the queue or the folder did not take it",
              String.valueOf(cause.getMessage())));
    }
    if (cause instanceof NoSuchElementException
        && String.valueOf(cause.getMessage()).contains("Unable to validate object")) {
      // camel-netty's pool drops the cause when a connection fails before the pool has looked at
      // it.
      return ConnectionFault.of(
          whyUnreachable(URI.create(StringUtils.substringBefore(address, ' '))), address);
    }
    return cause instanceof ReadTimeoutException
        ? Optional.of(DeliveryFailure.noAnswer(address))
        : Optional.empty();
  }

  @Override
  public Optional<URI> address(Partner partner) {
    return Optional.ofNullable(partner.settings().hl7v2()).map(link -> link.sendTo());
  }

  private static IOException whyUnreachable(URI address) {
    return new InetSocketAddress(address.getHost(), address.getPort()).isUnresolved()
        ? new UnknownHostException()
        : new ConnectException();
  }
}
