package io.referralgateway.channel.direct;

import io.referralgateway.config.DirectSettings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.MdnStore;
import java.time.Instant;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** The wait for the MDN that confirms a mail, which begins when a server has taken it. */
@Component
public final class MdnTracker {
  private final MdnStore mdns;
  private final DirectSettings settings;

  MdnTracker(MdnStore mdns, Setup setup) {
    this.mdns = mdns;
    this.settings = setup.settings().direct();
  }

  /** Records the send, and says whether the delivery is done without an MDN. */
  public boolean sent(DeliveryAttempt attempt, Instant now) {
    Delivery delivery = attempt.delivery();
    mdns.sent(delivery, now.plus(settings.mdnTimeout()), now);
    return mdns.of(delivery).mdn() != MdnStore.Mdn.FAILED
        && (delivery.kind() != Delivery.Kind.CONTENT
            || attempt.partner().direct().orElseThrow().confirm() == DirectLink.Confirmation.NONE);
  }

  /**
   * Before a try: why the mail is not to be sent again, if it is not. One that was processed would
   * only arrive twice.
   */
  public Optional<DeliveryFailure> reasonToHold(Delivery delivery, Partner partner) {
    MdnStore.Tracking tracking = mdns.of(delivery);
    String advice =
        "; ask the partner whether it has the mail. If it never sends one, set "
            + partner.key("direct.confirm");
    if (tracking.mdn() == MdnStore.Mdn.PROCESSED) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.HOLD,
              "a processed MDN came, but no dispatched MDN within gateway.direct.mdn-timeout"
                  + advice));
    }
    if (tracking.mdn() == MdnStore.Mdn.AWAITED) {
      if (tracking.sends() >= settings.mdnTries()) {
        return Optional.of(
            new DeliveryFailure(
                Consequence.HOLD,
                "no MDN came for any of " + tracking.sends() + " sends" + advice));
      }
      mdns.explain(
          delivery, "no MDN came within gateway.direct.mdn-timeout, so the mail is sent again");
    }
    mdns.set(delivery, MdnStore.Mdn.NONE);
    return Optional.empty();
  }
}
