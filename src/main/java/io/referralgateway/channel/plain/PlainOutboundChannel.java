package io.referralgateway.channel.plain;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.Probe;
import io.referralgateway.channel.folder.FolderProbe;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.JsonLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.net.URI;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/**
 * Sends plain JSON to a partner's {@code json.send-to}. A partner without that fetches its
 * referrals, as staff do from an inbox.
 */
@Component
public final class PlainOutboundChannel implements OutboundChannel {
  private final PlainOutbox outbox;

  PlainOutboundChannel(PlainOutbox outbox) {
    this.outbox = outbox;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return !kind.isNotice() && format == Format.JSON;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return partner.json().map(link -> link.sendTo() == null ? "send-inbox" : "send-plain");
  }

  @Override
  public Object write(DeliveryAttempt attempt) {
    return attempt.partner().hasJsonAddress() ? outbox.write(attempt) : attempt;
  }

  @Override
  public Optional<URI> address(Partner partner) {
    return partner.json().flatMap(JsonLink::address);
  }

  @Override
  public String setting(Format format) {
    return "json";
  }

  @Override
  public boolean confirmsCancellation(DeliveryAttempt attempt) {
    return !attempt.partner().hasJsonAddress();
  }

  /** It makes a connection to the webhook, and posts nothing. */
  public static void probe(Probe probe, Setup setup, Partner partner, JsonLink link) {
    link.address().ifPresent(address -> probe.reach(address, setup.tls(), partner));
    Stream.concat(
            Stream.ofNullable(link.readFrom()),
            Stream.ofNullable(link.statusFile()).map(file -> requireNonNull(file.sendTo())))
        .forEach(folder -> FolderProbe.run(probe, setup.settings(), partner, folder));
  }
}
