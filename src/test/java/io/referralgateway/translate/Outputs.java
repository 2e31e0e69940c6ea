package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.payload.DirectWriter;
import io.referralgateway.format.direct.payload.OutgoingPayload;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.format.plain.PlainWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.CdaSchema;
import io.referralgateway.support.sample.Xdr;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.ReferralSummary;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/** What each kind of recipient gets of one input, written at a fixed time and not validated. */
final class Outputs {
  /** {@code report} is what the reader and this writer say that they left out. */
  record Output(String text, String report) {}

  static final List<String> FORMATS =
      List.of("ref", "omg", "orm", "cda", "page", "json", "bser-2.0.0-ballot", "pa-1.0.1");
  static final List<String> OTHER_GUIDES =
      List.of("bser-1.0.0", "bser-2.0.0-connectathon", "pa-1.0.0");
  static final Setup SETUP = Setup.load(Path.of("src/test/resources/meaning.yml"));
  static final Partner CLINIC = partner("clinic");

  private static final Instant NOW = Instant.parse("2026-03-02T15:00:00Z");

  private final Remarks read = new Remarks();
  private final Referral referral;

  Outputs(String input) {
    ReferralEvent event =
        new Preview(SETUP, CLINIC, CLINIC).read(input.getBytes(UTF_8), read).event();
    if (!(event instanceof ReferralEvent.Requested asked)) {
      throw new Refusal(Refusal.Kind.UNSUPPORTED_EVENT, "it opens no referral");
    }
    referral =
        Referral.open("fixed", CLINIC.id(), "anybody", asked.placerId(), asked.request(), NOW);
  }

  static Partner partner(String id) {
    return SETUP.directory().byId(id).orElseThrow();
  }

  Referral referral() {
    return referral;
  }

  Output in(String format) {
    Remarks written = new Remarks();
    String text =
        switch (format) {
          case "ref", "omg", "orm" ->
              Er7Codec.encode(
                      new V2Writer(referral, CLINIC, partner(format), SETUP.mappings())
                          .toRecipient(false, "1", written))
                  + (format.equals("omg") ? packaged() : "");
          case "cda" -> {
            OutgoingPayload mail =
                new DirectWriter(referral, CLINIC, partner(format), SETUP.payloadContext(), "1")
                    .toRecipient(false, written);
            CdaSchema.judge(mail.files());
            ParsedMail byXdr = Xdr.read(mail.xdr(partner(format).direct().orElseThrow()).array());
            assertThat(byXdr.enclosures())
                .as("XDR has what the mail has")
                .map(AttachedFile::content)
                .isEqualTo(mail.files().stream().map(AttachedFile::content).toList());
            assertThat(byXdr.text()).isEqualToIgnoringWhitespace(mail.text());
            yield mail.files().stream()
                .map(file -> file.mediaType() + "\n" + new String(file.bytes(), UTF_8))
                .collect(joining("\n", mail.text() + "\n", ""));
          }
          case "json" ->
              new PlainWriter(referral, CLINIC, "").write(CLINIC, null, written).toString();
          case "page" -> {
            ReferralSummary summary =
                ReferralSummary.of(referral, CLINIC, DisplayFormats.of(null, SETUP));
            written.add("not shown", String.join(", ", summary.leftOut()));
            yield Stream.of(
                    List.of(summary.name()),
                    summary.cautions(),
                    summary.patient(),
                    summary.request(),
                    summary.health(),
                    summary.documents())
                .flatMap(List::stream)
                .map(Object::toString)
                .collect(joining("\n"));
          }
          default ->
              Fhir.json(
                  ReferralWriter.unvalidated(
                      referral,
                      Partner.unconfiguredRecipient(
                          format, Guides.byId(format).orElseThrow().usualExchange()),
                      SETUP.mappings(),
                      new OutgoingBundle("1", NOW, null),
                      written));
        };
    return new Output(
        text,
        Stream.concat(read.lines().stream(), written.lines().stream()).collect(joining("\n")));
  }

  /**
   * The files that travel beside an order. The C-CDA among them is judged as a format of its own.
   */
  private String packaged() {
    return ClinicalContent.of(referral).statements().stream()
        .flatMap(each -> each.filesInForce().stream())
        .map(file -> file.getTitle() + file.getContentType() + Digest.of(file.getData()))
        .collect(joining("\n"));
  }
}
