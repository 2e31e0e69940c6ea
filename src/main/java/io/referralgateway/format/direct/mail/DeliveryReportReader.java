package io.referralgateway.format.direct.mail;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import jakarta.mail.MessagingException;
import jakarta.mail.internet.MimePart;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** Reads a multipart/report. Its subject is never looked at, since senders leave a wrong one. */
final class DeliveryReportReader {
  private static final int LONGEST_DETAIL = 1000;

  private final Map<String, String> fields = new HashMap<>();
  private final List<String> returnedIds = new ArrayList<>();
  private String text = "";

  private DeliveryReportReader() {}

  static DeliveryReport read(List<MimePart> parts, MailHeaders headers)
      throws MessagingException, IOException {
    DeliveryReportReader reader = new DeliveryReportReader();
    for (MimePart part : parts) {
      reader.take(part);
    }
    return reader.report(headers);
  }

  private void take(MimePart part) throws MessagingException, IOException {
    String type = Mime.type(part);
    byte[] content = Mime.content(part);
    if (type.matches("message/(global-)?(disposition-notification|delivery-status)")) {
      // The gateway writes to one recipient at a time, so the groups of fields are read as one.
      new String(content, UTF_8)
          .replaceAll("\\r?\\n[ \\t]+", " ")
          .lines()
          .filter(line -> line.contains(":"))
          .map(line -> line.split(":", 2))
          .forEach(
              field ->
                  fields.putIfAbsent(
                      field[0].strip().toLowerCase(Locale.ROOT), Mime.oneLine(field[1])));
    } else if (type.matches("message/(rfc822|global(-headers)?)|text/rfc822-headers")) {
      returnedIds.add(MailHeaders.of(content).messageId());
    } else if (text.isEmpty() && type.startsWith("text/")) {
      text = Mime.oneLine(MailReader.text(part, content));
    }
  }

  private DeliveryReport report(MailHeaders headers) {
    boolean isMdn = !field("disposition").isEmpty();
    if (!isMdn && field("action").isEmpty()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "Disposition",
          "the mail is a delivery report, but has neither an MDN's Disposition nor a DSN's Action");
    }
    List<String> ids =
        Stream.of(
                Mime.ids(field("original-message-id")),
                Mime.ids(field("x-original-message-id")),
                returnedIds,
                headers.references())
            .flatMap(List::stream)
            .map(id -> id.replace(" ", ""))
            .filter(id -> !id.isEmpty())
            .distinct()
            .toList();
    String recipient =
        Mime.addresses(field("final-recipient").replaceFirst("(?i)^rfc822 ?;", "")).stream()
            .findFirst()
            .orElse("");
    String detail =
        Texts.first(
            Texts.join(" ", field("failure"), field("error"), field("diagnostic-code")), text);
    DeliveryReport.Outcome outcome = isMdn ? disposition() : action();
    String said =
        switch (outcome) {
          case PROCESSED ->
              field("disposition").matches("(?i).*; ?dispatched.*")
                  ? "dispatched, but not to the final destination"
                  : "processed";
          case DISPATCHED -> "dispatched";
          case FAILED -> "failed";
          case EXPIRED -> "failed for now";
          case UNDERWAY -> field("action").matches("(?i)delayed.*") ? "delayed" : "passed on";
        };
    return new DeliveryReport(
        isMdn,
        said,
        outcome,
        ids,
        recipient,
        StringUtils.abbreviate(Texts.join(" ", field("status"), detail), LONGEST_DETAIL));
  }

  /**
   * Without the extension field, "dispatched" is RFC 8098's word for passed on, and not Direct's
   * promise.
   */
  private DeliveryReport.Outcome disposition() {
    String disposition =
        field("disposition").toLowerCase(Locale.ROOT).replaceFirst("^[^;]*; ?", "");
    if (disposition.matches(".*\\b(failed|error|denied|deleted|expired)\\b.*")) {
      return DeliveryReport.Outcome.FAILED;
    }
    boolean promised = fields.containsKey(MailHeaders.FINAL_DESTINATION.toLowerCase(Locale.ROOT));
    if (disposition.startsWith("displayed") || (disposition.startsWith("dispatched") && promised)) {
      return DeliveryReport.Outcome.DISPATCHED;
    }
    if (disposition.startsWith("processed") || disposition.startsWith("dispatched")) {
      return DeliveryReport.Outcome.PROCESSED;
    }
    throw new Refusal(
        Refusal.Kind.INVALID_VALUE,
        "Disposition",
        "\"" + disposition + "\" is no disposition of an MDN");
  }

  /** Status 5.4.7 is a time limit, and the Direct Project's .NET agent adds a digit to it. */
  private DeliveryReport.Outcome action() {
    if (!field("action").matches("(?i)fail.*")) {
      return DeliveryReport.Outcome.UNDERWAY;
    }
    return field("status").matches("4\\..*|5\\.4\\.7.*")
        ? DeliveryReport.Outcome.EXPIRED
        : DeliveryReport.Outcome.FAILED;
  }

  private String field(String name) {
    return fields.getOrDefault(name, "");
  }
}
