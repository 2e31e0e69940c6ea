package io.referralgateway.store.message;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;

/** A message as it was kept, for reading it again. */
public record StoredMessage(String partner, Format format, String origin, Bytes body) {
  public Partner senderIn(PartnerDirectory directory) {
    return directory
        .byId(partner)
        .orElseThrow(
            () -> new Refusal(Refusal.Kind.UNKNOWN_SENDER, "its sender is no longer configured"));
  }
}
