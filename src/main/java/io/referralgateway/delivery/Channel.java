package io.referralgateway.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Party;
import java.util.Locale;
import java.util.Optional;

/** How one party of a referral is reached. Each has a route template of its name in routes/. */
public enum Channel {
  MLLP,
  FHIR_MESSAGE,
  FHIR_TRANSACTION,
  FHIR_HOSTED;

  /** Referrers are reached over MLLP and recipients over FHIR. */
  public static Optional<Channel> of(Partner partner, Party party) {
    if (party == Party.REFERRER) {
      return Optional.ofNullable(partner.settings().hl7v2())
          .map(PartnerSettings.V2Link::sendTo)
          .map(address -> MLLP);
    }
    return partner
        .fhir()
        .map(
            link ->
                switch (link.exchange()) {
                  case MESSAGE -> FHIR_MESSAGE;
                  case TRANSACTION -> FHIR_TRANSACTION;
                  case HOSTED -> FHIR_HOSTED;
                });
  }

  public String template() {
    return "send-" + name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
