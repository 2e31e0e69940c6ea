package io.referralgateway.translate;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.payload.DirectWriter;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.ReportMerger;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.CdaSchema;
import io.referralgateway.support.Dom;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.AttachedFile;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A programme's feedback is structure in every format. */
class ProgrammeFeedbackTest {
  private final Ref ref = Programmes.ref("DPP");
  private final Referral answered = Programmes.answered(ref, Programmes.feedback(ref), "min-ref");
  private final Partner clinic = Programmes.partner("clinic");

  private AttachedFile consultationNote() {
    Referral mailed =
        answered.withRequest(
            new Request(
                List.of(),
                answered.request().content(),
                Format.MIME,
                "out@direct.clinic.example\n\n\n"));
    List<AttachedFile> files =
        new DirectWriter(
                mailed,
                clinic,
                Programmes.partner("min-ref"),
                Programmes.SETUP.payloadContext(),
                "1")
            .toReferrer(new Remarks())
            .files();
    assertThat(files).hasSize(1);
    return files.get(0);
  }

  @Test
  void aReferrerThatMailedACcdaGetsEntries() {
    byte[] note = consultationNote().bytes();

    assertThat(CdaSchema.faults(note)).isEmpty();
    assertThat(Stream.of("298057009", "29463-7", "4548-4"))
        .map(
            code ->
                Dom.texts(Dom.parse(note), "//observation[code/@code='" + code + "']/value/@value"))
        .containsExactly(List.of("8"), List.of("194"), List.of("5.8"));
  }

  @Test
  void theProgrammesEntriesInARecipientsCcdaReachAV2ReferrerAsResults() {
    ReferralEvent.StatusReported report =
        (ReferralEvent.StatusReported)
            new Preview(Programmes.SETUP, Programmes.partner("min-cda"), clinic)
                .read(consultationNote().bytes(), new Remarks())
                .event();
    Referral referral = ReportMerger.apply(answered.before(), report, Instant.now());

    String rri =
        Er7Codec.encode(
            new V2Writer(referral, clinic, null, Programmes.SETUP.mappings())
                .toReferrer(Er7Codec.parse(ref.text()), "1", new Remarks()));
    assertThat(rri)
        .contains(
            "|NM|298057009^Visits attended^SCT||8|",
            "|NM|4548-4^HbA1c^LN||5.8|",
            "|NM|29463-7^Weight^LN||194|",
            "|ED|")
        .doesNotContain("^Steps");
  }
}
