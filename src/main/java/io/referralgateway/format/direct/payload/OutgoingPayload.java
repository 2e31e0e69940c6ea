package io.referralgateway.format.direct.payload;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.xdm.SubmissionSet;
import io.referralgateway.format.direct.xdr.XdrWriter;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import java.net.URI;
import java.util.List;
import java.util.function.Supplier;

/**
 * A step of a referral as what a mail is to hold.
 *
 * @param main the text of its v2 message, or else of its C-CDA, or else its own
 * @param submission the same documents with their metadata, as XDR sends them
 */
public record OutgoingPayload(
    OutgoingMail letter,
    String subject,
    String text,
    Supplier<List<AttachedFile>> attachments,
    String main,
    Supplier<SubmissionSet> submission) {
  public List<AttachedFile> files() {
    return attachments.get();
  }

  public Bytes mail(DirectLink.Confirmation confirm) {
    return letter.write(subject, text, files(), confirm);
  }

  /** Without an address, as in a translation, it is written for a made-up one. */
  public Bytes xdr(DirectLink link) {
    return XdrWriter.write(
            submission.get(), requireNonNullElse(link.sendTo(), URI.create("https://xdr.invalid")))
        .stored();
  }
}
