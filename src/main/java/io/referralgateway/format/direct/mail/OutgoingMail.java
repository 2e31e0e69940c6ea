package io.referralgateway.format.direct.mail;

import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.Digest;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import jakarta.activation.DataHandler;
import jakarta.mail.MessagingException;
import jakarta.mail.internet.InternetAddress;
import jakarta.mail.internet.MimeBodyPart;
import jakarta.mail.internet.MimeMessage;
import jakarta.mail.internet.MimeMultipart;
import jakarta.mail.util.ByteArrayDataSource;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;

/**
 * A mail to be written. Every part is encoded to seven bits, so no server changes what is signed.
 *
 * @param inReplyTo a message id, or empty
 */
public record OutgoingMail(
    String from, String to, String messageId, Instant date, String inReplyTo) {

  public OutgoingMail {
    to = to.toLowerCase(Locale.ROOT);
  }

  /** The same id for the same {@code seed}. Nobody who lacks the seed can guess it. */
  public static OutgoingMail of(
      String from, String to, String seed, Instant date, String inReplyTo) {
    return new OutgoingMail(
        from,
        to,
        "<" + Digest.of(seed).substring(0, 32) + from.substring(from.indexOf('@')) + ">",
        date,
        inReplyTo);
  }

  /** A mail with text and files, which asks for the notification that is to confirm it. */
  public Bytes write(
      String subject, String text, List<AttachedFile> files, DirectLink.Confirmation confirm) {
    Map<String, String> headers = new LinkedHashMap<>();
    if (confirm != DirectLink.Confirmation.NONE) {
      headers.put("Disposition-Notification-To", from);
    }
    if (confirm == DirectLink.Confirmation.DISPATCHED) {
      headers.put(
          "Disposition-Notification-Options", MailHeaders.FINAL_DESTINATION + "=optional,true");
    }
    return write("mixed", subject, text, files, headers);
  }

  /** A reply that says that it is a program's, so that no program answers it in turn. */
  public Bytes automaticReply(String subject, String text) {
    return write("mixed", subject, text, List.of(), Map.of("Auto-Submitted", "auto-replied"));
  }

  /** The MDN that says that the mail passed the security checks. */
  public Bytes processed() {
    return mdn("processed", "Your message has passed the security and trust checks.", "");
  }

  /** The MDN that says that the mail is on the gateway's disk. */
  public Bytes dispatched() {
    return mdn(
        "dispatched",
        "Your message has reached its destination. This does not mean that a referral was"
            + " accepted.",
        MailHeaders.FINAL_DESTINATION + ":\r\n");
  }

  public Bytes failed(String cause) {
    String line = StringUtils.abbreviate(cause.replaceAll("[^ -~]", "?"), 900);
    return mdn(
        "failed",
        "Your message was not taken: " + cause,
        "Failure: " + line + "\r\n" + MailHeaders.FINAL_DESTINATION + ":\r\n");
  }

  private Bytes mdn(String disposition, String text, String moreFields) {
    String fields =
        "Reporting-UA: %s; Referral Gateway\r\nFinal-Recipient: rfc822; %s\r\n"
                .formatted(from.substring(from.indexOf('@') + 1), from)
            + (inReplyTo.isEmpty() ? "" : "Original-Message-ID: " + inReplyTo + "\r\n")
            + "Disposition: automatic-action/MDN-sent-automatically;"
            + disposition
            + "\r\n"
            + moreFields;
    return write(
        "report; report-type=disposition-notification",
        StringUtils.capitalize(disposition) + ": your message",
        text,
        List.of(new AttachedFile("", "message/disposition-notification", Bytes.of(fields))),
        Map.of("Auto-Submitted", "auto-replied"));
  }

  private Bytes write(
      String subtype,
      String subject,
      String text,
      List<AttachedFile> files,
      Map<String, String> headers) {
    try {
      MimeMessage message = Mime.create(messageId);
      message.setFrom(new InternetAddress(from, false));
      message.setRecipient(MimeMessage.RecipientType.TO, new InternetAddress(to, false));
      message.setHeader(
          "Date",
          DateTimeFormatter.RFC_1123_DATE_TIME
              .format(date.atOffset(ZoneOffset.UTC))
              .replace("GMT", "+0000"));
      message.setSubject(Mime.oneLine(subject), "UTF-8");
      if (!inReplyTo.isEmpty()) {
        message.setHeader("In-Reply-To", inReplyTo);
        message.setHeader("References", inReplyTo);
      }
      for (Map.Entry<String, String> header : headers.entrySet()) {
        message.setHeader(header.getKey(), header.getValue());
      }
      MimeMultipart parts = new MimeMultipart(subtype);
      parts.addBodyPart(
          part(
              new AttachedFile(
                  "",
                  "text/plain; charset=utf-8",
                  Bytes.of(text.replaceAll("\\R", "\r\n") + "\r\n")),
              "quoted-printable"));
      for (AttachedFile file : files) {
        parts.addBodyPart(part(file, file.mediaType().startsWith("message/") ? "7bit" : "base64"));
      }
      message.setContent(parts);
      return new Bytes(Mime.bytes(message));
    } catch (MessagingException | IOException e) {
      throw new IllegalStateException("a mail could not be written in memory", e);
    }
  }

  private static MimeBodyPart part(AttachedFile file, String encoding) throws MessagingException {
    MimeBodyPart part = new MimeBodyPart();
    part.setDataHandler(new DataHandler(new ByteArrayDataSource(file.bytes(), file.mediaType())));
    part.setHeader("Content-Type", file.mediaType());
    part.setHeader("Content-Transfer-Encoding", encoding);
    if (!file.name().isEmpty()) {
      part.setFileName(Mime.oneLine(file.name()));
    }
    return part;
  }
}
