package io.referralgateway.format.direct.mail;

import io.referralgateway.format.direct.xdm.Metadata;
import io.referralgateway.referral.Digest;
import io.referralgateway.text.AttachedFile;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A mail without its wrappers.
 *
 * @param report what it says of an earlier mail, if it is an MDN or a DSN
 * @param metadata what XDR says of its documents; a mail has that within its packages
 */
public record ParsedMail(
    MailHeaders headers,
    String text,
    List<AttachedFile> enclosures,
    @Nullable DeliveryReport report,
    Metadata metadata) {
  public ParsedMail(
      MailHeaders headers,
      String text,
      List<AttachedFile> enclosures,
      @Nullable DeliveryReport report) {
    this(headers, text, enclosures, report, Metadata.NONE);
  }

  /** A file that came with no mail around it. */
  public static ParsedMail around(AttachedFile file) {
    return new ParsedMail(MailHeaders.NONE, "", List.of(file), null);
  }

  /** The same for a resend, which has other trace headers, boundaries and ciphertext. */
  public String identity() {
    return Digest.of(
        Stream.concat(
                Stream.of(headers.messageId(), headers.to().toString(), headers.subject(), text),
                enclosures.stream().map(file -> Digest.of(file.bytes())))
            .toArray(String[]::new));
  }
}
