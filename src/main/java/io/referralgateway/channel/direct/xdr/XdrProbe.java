package io.referralgateway.channel.direct.xdr;

import io.referralgateway.channel.Probe;
import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.xdr.XdrWriter;
import io.referralgateway.partner.Partner;
import java.net.URI;

/** Tries a partner's XDR service with a request that has nothing in it. */
public final class XdrProbe {
  private XdrProbe() {}

  public static void run(Probe probe, Setup setup, Partner partner) {
    URI address = partner.direct().orElseThrow().sendTo();
    if (address == null) {
      return;
    }
    boolean secure = address.getScheme().equals("https");
    if (probe.reach(
        address,
        secure ? 443 : 80,
        secure ? setup.tls().contextOf(partner.credentials().sslBundle()) : null)) {
      probe.step(
          address,
          "XDR",
          () -> {
            XdrCall call = XdrCall.post(setup, partner, address, XdrWriter.empty(address));
            if (call.response().isEmpty()) {
              throw call.withoutResponse();
            }
            return "it answers an empty request in SOAP 1.2";
          });
    }
  }
}
