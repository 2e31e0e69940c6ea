package io.referralgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.payload.KnownReferrals;
import io.referralgateway.format.direct.payload.MailInterpreter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.text.AttachedFile;
import java.time.Instant;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What staff are shown of other products' documents. */
class ReferralSummaryTest {
  private static final Setup SETUP = Setup.none();

  private static Referral referral(byte[] file) {
    ReferralEvent.Requested event =
        (ReferralEvent.Requested)
            new MailInterpreter(
                    ParsedMail.around(AttachedFile.of("", null, file)),
                    "",
                    Partner.unconfiguredSender(""),
                    SETUP.payloadContext(),
                    KnownReferrals.NONE,
                    new Remarks())
                .event();
    return Referral.open(
        "id", "sender", "pantry", event.placerId(), event.request(), Instant.now());
  }

  private static String readable(Referral referral) {
    ReferralSummary summary = ReferralSummary.of(referral, null, DisplayFormats.of(null, SETUP));
    return new String(
        ReferralDocuments.download(
                referral,
                summary.documents().get(0).key(),
                true,
                SETUP.settings().limits().structure())
            .getBody(),
        UTF_8);
  }

  static Stream<String> referralNotes() {
    return Arrays.stream(Shared.path("samples/ccda").toFile().list())
        .filter(name -> !name.startsWith("consult"))
        .sorted();
  }

  @ParameterizedTest
  @MethodSource("referralNotes")
  void aPublicDocumentReadsAsWordsWithTheSectionsThatAreNotMapped(String file) {
    Referral referral = referral(Shared.bytes("samples/ccda/" + file));
    ReferralSummary summary = ReferralSummary.of(referral, null, DisplayFormats.of(null, SETUP));
    assertThat(summary.name())
        .contains(referral.request().content().patient().getNameFirstRep().getFamily());
    assertThat(summary.patient()).map(ReferralSummary.Fact::label).contains("Date of birth", "Sex");
    assertThat(summary.toString()).doesNotContain("null");
    assertThat(readable(referral)).contains("MEDICATION", "ALLERG").doesNotContain("</");
  }

  @Test
  void aDocumentThatWrapsAFileGivesThatFile() {
    String wrapper =
        Order360x.any()
            .referralNote()
            .replaceFirst(
                "(?s)<structuredBody>.*</structuredBody>",
                "<nonXMLBody><text mediaType=\"application/pdf\" representation=\"B64\">JVBERi0x\n"
                    + "LjQ=</text></nonXMLBody>");
    assertThat(readable(referral(wrapper.getBytes(UTF_8)))).isEqualTo("%PDF-1.4");
  }
}
