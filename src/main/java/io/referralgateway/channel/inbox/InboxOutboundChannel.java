package io.referralgateway.channel.inbox;

import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.util.Optional;
import org.springframework.stereotype.Component;

/**
 * Delivers to a partner's inbox. Nothing is sent: the inbox lists each referral whose delivery is
 * marked done.
 */
@Component
final class InboxOutboundChannel implements OutboundChannel {
  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return !kind.isNotice() && format == Format.FORM;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return partner.staff().inbox() || partner.refers()
        ? Optional.of("send-inbox")
        : Optional.empty();
  }

  @Override
  public String setting(Format format) {
    return "inbox";
  }

  @Override
  public boolean confirmsCancellation(DeliveryAttempt attempt) {
    return true;
  }

  @Override
  public boolean needsNotice(Delivery.Kind notice, Partner partner) {
    return notice == Delivery.Kind.EMAIL && partner.staff().inboxEmail() != null;
  }
}
