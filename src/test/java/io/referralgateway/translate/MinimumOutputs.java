package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.format.plain.PlainStatements;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.text.ZipUnpacker;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.ReferralSummary;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.UUID;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/**
 * All that recipients of the minimum can read of one input, with every file, zip and base64 text
 * opened.
 */
final class MinimumOutputs {
  static final List<String> RECIPIENTS =
      List.of(
          "min-ballot",
          "min-first",
          "min-pa",
          "min-sdoh",
          "min-ref",
          "min-omg",
          "min-orm",
          "min-xdr",
          "min-cda",
          "min-json",
          "page");

  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{6,}+={0,2}");

  private final byte[] input;
  private final Referral referral;

  MinimumOutputs(byte[] input) {
    this.input = input;
    ReferralEvent.Requested asked =
        (ReferralEvent.Requested) preview("min-ref").read(input, new Remarks()).event();
    referral =
        Referral.open(
            UUID.randomUUID().toString(),
            "clinic",
            "anybody",
            asked.placerId(),
            asked.request(),
            Instant.now());
  }

  MinimumOutputs(String input) {
    this(input.getBytes(UTF_8));
  }

  /** FHIR is not validated here, which would take most of the time. */
  String of(String recipient) {
    Partner partner = Programmes.partner(recipient.replace("page", "min-ref"));
    Referral given = Programmes.SETUP.disclosureTo(partner).of(referral, new Remarks());
    if (recipient.equals("page")) {
      ReferralSummary summary =
          ReferralSummary.of(
              given, Programmes.partner("clinic"), DisplayFormats.of(null, Programmes.SETUP));
      return summary
          + given.request().referrerView()
          + summary.documents().stream()
              .map(each -> opened(each.file().bytes()))
              .collect(joining());
    }
    if (partner.requestFormat() == Format.FHIR) {
      return opened(
          Fhir.json(
                  ReferralWriter.unvalidated(
                      given,
                      partner,
                      Programmes.SETUP.mappings(),
                      new OutgoingBundle("1", Instant.now(), null),
                      new Remarks()))
              .getBytes(UTF_8));
    }
    Translation out = preview(recipient).translate(input);
    if (recipient.equals("min-json")) {
      return out.text()
          + Pattern.compile("/files/(\\w+)")
              .matcher(out.text())
              .results()
              .map(link -> opened(PlainStatements.file(given, link.group(1)).orElseThrow().bytes()))
              .collect(joining());
    }
    if (!out.extension().equals("eml")) {
      return opened(out.file().array());
    }
    ParsedMail mail = MailPeer.read(out.file().array());
    return mail.headers()
        + mail.text()
        + mail.enclosures().stream()
            .map(file -> file.name() + opened(file.bytes()))
            .collect(joining());
  }

  /** What the operator is told. */
  List<String> remarks(String recipient) {
    return preview(recipient).translate(input).remarks();
  }

  private static Preview preview(String recipient) {
    return new Preview(
        Programmes.SETUP, Programmes.partner("clinic"), Programmes.partner(recipient));
  }

  private static String opened(byte[] bytes) {
    StringBuilder all = new StringBuilder();
    if (ZipUnpacker.isZip(bytes)) {
      try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(bytes))) {
        for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
          all.append(entry.getName()).append(' ').append(opened(zip.readAllBytes()));
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return all.toString();
    }
    String text = new String(bytes, UTF_8);
    BASE64
        .matcher(text)
        .results()
        .map(MatchResult::group)
        .filter(word -> word.length() % 4 == 0)
        .forEach(word -> all.append(' ').append(opened(Base64.getDecoder().decode(word))));
    return text + all;
  }
}
