package io.referralgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.Mail;
import io.referralgateway.format.direct.payload.KnownReferrals;
import io.referralgateway.format.direct.payload.MailEvents;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Order;
import io.referralgateway.text.Enclosure;
import java.time.Instant;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What staff are shown of other products' documents. */
class SheetTest {
  private static final Setup SETUP = Setup.none();

  private static Referral referral(byte[] file) {
    ReferralEvent.Requested event =
        (ReferralEvent.Requested)
            new MailEvents(
                    Mail.around(Enclosure.of("", null, file)),
                    "",
                    Partner.unconfiguredSender(""),
                    SETUP,
                    KnownReferrals.NONE,
                    new Remarks())
                .event();
    return Referral.open(
        "id", "sender", "pantry", event.placerId(), event.request(), Instant.now());
  }

  private static String readable(Referral referral) {
    Sheet sheet = Sheet.of(referral, null, Display.of(null, SETUP));
    return new String(
        Documents.download(
                referral,
                sheet.documents().get(0).key(),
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
    Sheet sheet = Sheet.of(referral, null, Display.of(null, SETUP));
    assertThat(sheet.name())
        .contains(referral.request().content().patient().getNameFirstRep().getFamily());
    assertThat(sheet.patient()).map(Sheet.Fact::label).contains("Date of birth", "Sex");
    assertThat(sheet.toString()).doesNotContain("null");
    assertThat(readable(referral)).contains("MEDICATION", "ALLERG").doesNotContain("</");
  }

  @Test
  void aDocumentThatWrapsAFileGivesThatFile() {
    String wrapper =
        Order.any()
            .referralNote()
            .replaceFirst(
                "(?s)<structuredBody>.*</structuredBody>",
                "<nonXMLBody><text mediaType=\"application/pdf\" representation=\"B64\">JVBERi0x\n"
                    + "LjQ=</text></nonXMLBody>");
    assertThat(readable(referral(wrapper.getBytes(UTF_8)))).isEqualTo("%PDF-1.4");
  }
}
