package io.referralgateway.channel.direct;

import io.referralgateway.format.direct.mail.Heading;
import io.referralgateway.format.direct.mail.Mail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.message.Arrival;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A mail after the checks on who sent it.
 *
 * @param arrival with the mail decrypted, where that could be done
 * @param own the gateway's addresses that it names; for a trusted one at least one
 * @param sender null unless the mail is proved to be that partner's
 * @param mail null where it could not be read
 * @param refusal null only where the mail is both read and trusted
 */
public record CheckedMail(
    Arrival arrival,
    DirectLink.Via via,
    Heading heading,
    List<String> own,
    @Nullable Partner sender,
    @Nullable Mail mail,
    @Nullable Refusal refusal,
    Remarks remarks) {
  public boolean isReport() {
    return mail != null && mail.report() != null;
  }

  CheckedMail refused(Refusal why) {
    return new CheckedMail(arrival, via, heading, own, sender, mail, why, remarks);
  }
}
