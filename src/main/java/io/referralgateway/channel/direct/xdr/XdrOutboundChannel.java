package io.referralgateway.channel.direct.xdr;

import io.referralgateway.channel.direct.MailOutbox;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.format.direct.xdr.RegistryResponse;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.net.URI;
import java.util.Optional;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/** Sends XDR to a partner's {@code direct.send-to}. The answer says whether it has arrived. */
@Component
public final class XdrOutboundChannel implements OutboundChannel {
  private final Setup setup;
  private final MailOutbox outbox;

  XdrOutboundChannel(Setup setup, MailOutbox outbox) {
    this.setup = setup;
    this.outbox = outbox;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return !kind.isNotice() && format == Format.MIME;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return address(partner).map(address -> "send-xdr");
  }

  @Override
  public Optional<URI> address(Partner partner) {
    return partner
        .direct()
        .filter(link -> setup.settings().direct().speaksXdr(partner))
        .map(DirectLink::sendTo);
  }

  @Override
  public String setting(Format format) {
    return "direct";
  }

  @Override
  public Bytes write(DeliveryAttempt attempt) {
    try {
      Bytes request = outbox.write(attempt);
      Refusal.requireValid(
          SoapEntity.looksLike(request.array()),
          "it answers a mail, and the partner now speaks XDR");
      return request;
    } catch (Refusal unfit) {
      throw new DeliveryFailure(
          DeliveryFailure.Consequence.HOLD, "it cannot be written as XDR", unfit.text());
    }
  }

  public void send(@Variable("attempt") DeliveryAttempt attempt, @Body Bytes request)
      throws IOException {
    XdrCall call =
        XdrCall.post(setup, attempt.partner(), attempt.address(), SoapEntity.of(request.array()));
    RegistryResponse response = call.response().orElseThrow(call::withoutResponse);
    if (!response.isSuccess()) {
      throw new DeliveryFailure(
          response.mayPass()
              ? DeliveryFailure.Consequence.RETRY_UNKNOWN
              : DeliveryFailure.Consequence.HOLD,
          "the partner's XDR service did not take it",
          response.words());
    }
  }
}
