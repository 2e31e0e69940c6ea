package io.referralgateway.operations;

import io.referralgateway.format.direct.mail.Heading;
import io.referralgateway.format.direct.mail.Mail;
import io.referralgateway.format.direct.mail.MailReader;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Limits;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Shows a stored mail to the person whom it waits for. */
public record MailView(Mail mail) {
  /** Empty for what is no mail, or cannot be read as one. */
  public static Optional<MailView> of(Bytes content, Limits limits) {
    try {
      return Optional.of(content.array())
          .filter(Mime::looksLike)
          .map(bytes -> new MailView(new MailReader(limits).read(bytes)))
          .filter(view -> view.mail.report() == null);
    } catch (Refusal unreadable) {
      return Optional.empty();
    }
  }

  public Stream<String> lines() {
    Heading heading = mail.heading();
    return Stream.of(
            Stream.of(
                "From: " + heading.from(),
                "To: " + String.join(", ", heading.to()),
                "Subject: " + heading.subject(),
                ""),
            mail.text().lines(),
            mail.enclosures().stream()
                .map(
                    file ->
                        "Attached: %s (%s, %d bytes)"
                            .formatted(file.label(), file.baseType(), file.bytes().length)))
        .flatMap(Function.identity());
  }

  /** The files by names that the sender had no say in. */
  public Map<String, Bytes> files(String stem) {
    Map<String, Bytes> files = new LinkedHashMap<>();
    mail.enclosures()
        .forEach(
            file ->
                files.put(
                    stem + "-" + (files.size() + 1) + "." + file.extension(), file.content()));
    return files;
  }
}
