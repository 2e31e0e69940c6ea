package io.referralgateway.operations;

import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.MailReader;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.format.direct.xdr.XdrRequest;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.MediaTypes;
import io.referralgateway.text.StructureLimits;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Shows a stored mail to the person whom it waits for. */
public record HeldMailText(ParsedMail mail) {
  /** Empty for what is no mail, or cannot be read as one. */
  public static Optional<HeldMailText> of(Bytes content, StructureLimits limits) {
    try {
      if (SoapEntity.looksLike(content.array())) {
        return Optional.of(
            new HeldMailText(new XdrRequest(SoapEntity.of(content.array()), limits).mail()));
      }
      return Optional.of(content.array())
          .filter(Mime::looksLike)
          .map(bytes -> new HeldMailText(new MailReader(limits).read(bytes)))
          .filter(view -> view.mail.report() == null);
    } catch (Refusal unreadable) {
      return Optional.empty();
    }
  }

  public Stream<String> lines() {
    MailHeaders headers = mail.headers();
    return Stream.of(
            Stream.of(
                "From: " + headers.from(),
                "To: " + String.join(", ", headers.to()),
                "Subject: " + headers.subject(),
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

  /** The PDFs and pictures in a stored message, which may be a mail or the document itself. */
  public static List<AttachedFile> scansIn(Bytes content, StructureLimits limits) {
    return of(content, limits)
        .map(view -> view.mail.enclosures())
        .orElseGet(() -> List.of(AttachedFile.of("", null, content.array())))
        .stream()
        .filter(file -> MediaTypes.ofScan(file.bytes()).isPresent())
        .toList();
  }
}
