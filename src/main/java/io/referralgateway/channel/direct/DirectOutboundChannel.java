package io.referralgateway.channel.direct;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.MdnStore;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;
import org.springframework.stereotype.Component;

/**
 * Sends Direct messages. Once a mail server has taken one, the delivery waits for the MDN that
 * confirms it.
 */
@Component
final class DirectOutboundChannel implements OutboundChannel {
  private final Database database;
  private final MdnStore mdns;
  private final MailOutbox outbox;
  private final DirectSettings settings;

  DirectOutboundChannel(Database database, MdnStore mdns, MailOutbox outbox, Setup setup) {
    this.database = database;
    this.outbox = outbox;
    this.mdns = mdns;
    this.settings = setup.settings().direct();
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return !kind.isNotice() && format == Format.MIME;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return partner.direct().filter(link -> !settings.speaksXdr(partner)).map(link -> "send-direct");
  }

  @Override
  public String setting(Format format) {
    return "direct";
  }

  /** MDNs are to go in order. */
  @Override
  public OptionalInt connections(Partner partner) {
    return OptionalInt.of(1);
  }

  @Override
  public Bytes write(DeliveryAttempt attempt) {
    if (mdns.of(attempt.delivery()).mdn() != MdnStore.Mdn.NONE) {
      database.run(
          () ->
              mdns.beginAgain(
                  attempt.delivery(),
                  "no MDN came within gateway.direct.mdn-timeout, so the mail is sent again"));
    }
    return outbox.write(attempt);
  }

  @Override
  public String successText() {
    return "the mail server took it";
  }

  @Override
  public boolean recordSent(DeliveryAttempt attempt, Instant now) {
    Delivery delivery = attempt.delivery();
    mdns.sent(delivery, now.plus(settings.mdnTimeout()), now);
    return mdns.of(delivery).mdn() != MdnStore.Mdn.FAILED
        && (delivery.kind() != Delivery.Kind.CONTENT
            || attempt.partner().direct().orElseThrow().confirm() == DirectLink.Confirmation.NONE);
  }

  /** A mail that was processed is not sent again, since it would only arrive twice. */
  @Override
  public Optional<String> reasonToHold(Delivery delivery, Partner partner) {
    MdnStore.Tracking tracking = mdns.of(delivery);
    String advice =
        "; ask the partner whether it has the mail. If it never sends one, set "
            + partner.key("direct.confirm");
    if (tracking.mdn() == MdnStore.Mdn.PROCESSED) {
      return Optional.of(
          "a processed MDN came, but no dispatched MDN within gateway.direct.mdn-timeout" + advice);
    }
    return tracking.mdn() == MdnStore.Mdn.AWAITED && tracking.sends() >= settings.mdnTries()
        ? Optional.of("no MDN came for any of " + tracking.sends() + " sends" + advice)
        : Optional.empty();
  }
}
