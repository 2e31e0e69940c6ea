package io.referralgateway.format.direct.payload;

import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import java.util.List;

/**
 * A step of a referral as what a mail is to hold.
 *
 * @param main the text of its v2 message, or else of its C-CDA, or else its own
 */
public record OutgoingPayload(
    OutgoingMail letter, String subject, String text, List<AttachedFile> files, String main) {
  public Bytes mail(DirectLink.Confirmation confirm) {
    return letter.write(subject, text, files, confirm);
  }
}
