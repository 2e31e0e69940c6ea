package io.referralgateway.channel.direct;

import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.message.IncomingMessage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A mail after the checks on who sent it.
 *
 * @param incoming with the mail decrypted, where that could be done
 * @param own the gateway's addresses that it names; for a trusted one at least one
 * @param sender null unless the mail is proved to be that partner's
 * @param mail null where it could not be read
 * @param refusal null only where the mail is both read and trusted
 */
public record CheckedMail(
    IncomingMessage incoming,
    DirectLink.Via via,
    MailHeaders headers,
    List<String> own,
    @Nullable Partner sender,
    @Nullable ParsedMail mail,
    @Nullable Refusal refusal,
    Remarks remarks) {
  public boolean isReport() {
    return mail != null && mail.report() != null;
  }

  CheckedMail refused(Refusal why) {
    return new CheckedMail(incoming, via, headers, own, sender, mail, why, remarks);
  }
}
