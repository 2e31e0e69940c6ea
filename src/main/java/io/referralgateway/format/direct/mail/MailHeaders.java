package io.referralgateway.format.direct.mail;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.collect.Lists;
import io.referralgateway.referral.Digest;
import io.referralgateway.text.Texts;
import jakarta.mail.MessagingException;
import jakarta.mail.internet.MimePart;
import jakarta.mail.internet.MimeUtility;
import java.io.IOException;
import java.io.InputStream;
import java.io.UnsupportedEncodingException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * What a mail's headers say. A text is empty where the mail lacks it.
 *
 * @param from empty also where there are several
 * @param to those of To and Cc
 * @param notifyTo the first address in Disposition-Notification-To
 * @param references the ids of the mails that this one answers, the nearest first
 * @param wantsDispatched it asks for final-destination notification
 * @param automatic it says that it is a program's reply, which is never replied to
 */
public record MailHeaders(
    String messageId,
    String from,
    List<String> to,
    String notifyTo,
    String subject,
    List<String> references,
    boolean wantsDispatched,
    boolean automatic,
    boolean isReport) {
  public static final MailHeaders NONE =
      new MailHeaders("", "", List.of(), "", "", List.of(), false, false, false);

  static final String FINAL_DESTINATION = "X-DIRECT-FINAL-DESTINATION-DELIVERY";

  /** The headers of a mail that may be unreadable otherwise. */
  public static MailHeaders of(byte[] mail) {
    try {
      return NONE.overriddenBy(Mime.parse(mail));
    } catch (MessagingException unreadable) {
      return NONE;
    }
  }

  /** The headers of a wrapped message win over those of its wrapper, which are not signed. */
  MailHeaders overriddenBy(MimePart inner) throws MessagingException {
    String stated = Mime.header(inner, "From");
    List<String> senders = Mime.addresses(stated);
    List<String> recipients =
        Mime.addresses(Texts.join(", ", Mime.header(inner, "To"), Mime.header(inner, "Cc")));
    List<String> earlier =
        Stream.concat(
                Mime.ids(Mime.header(inner, "In-Reply-To")).stream(),
                Lists.reverse(Mime.ids(Mime.header(inner, "References"))).stream())
            .distinct()
            .limit(50)
            .toList();
    return new MailHeaders(
        Mime.ids(Mime.header(inner, "Message-ID")).stream().findFirst().orElse(messageId),
        stated.isEmpty() ? from : senders.size() == 1 ? senders.get(0) : "",
        recipients.isEmpty() ? to : recipients,
        Mime.addresses(Mime.header(inner, "Disposition-Notification-To")).stream()
            .findFirst()
            .orElse(notifyTo),
        Texts.first(decoded(Mime.header(inner, "Subject")), subject),
        earlier.isEmpty() ? references : earlier,
        wantsDispatched
            || Mime.header(inner, "Disposition-Notification-Options")
                .toUpperCase(Locale.ROOT)
                .contains(FINAL_DESTINATION),
        automatic || Mime.header(inner, "Auto-Submitted").matches("(?i)auto-replied.*"),
        isReport);
  }

  /**
   * What {@link ParsedMail#identity} is for a mail whose content is not read, such as a stranger's.
   * It is the same for a copy with other trace headers, if the mail has an id.
   */
  public String identityOfUnread(byte[] mail) {
    try (InputStream body = Mime.parse(mail).getRawInputStream()) {
      return messageId.isEmpty()
          ? Digest.of(mail)
          : Digest.of(from, messageId, to.toString(), subject, Digest.of(body.readAllBytes()));
    } catch (MessagingException | IOException unreadable) {
      return Digest.of(mail);
    }
  }

  MailHeaders ofAReport() {
    return new MailHeaders(
        messageId, from, to, notifyTo, subject, references, wantsDispatched, automatic, true);
  }

  /** Undoes RFC 2047, and reads raw bytes as UTF-8 where they are that. */
  static String decoded(String value) {
    String text =
        ISO_8859_1.newEncoder().canEncode(value) ? Texts.decode(value.getBytes(ISO_8859_1)) : value;
    try {
      return Mime.oneLine(MimeUtility.decodeText(text));
    } catch (UnsupportedEncodingException unknownCharset) {
      return text;
    }
  }
}
