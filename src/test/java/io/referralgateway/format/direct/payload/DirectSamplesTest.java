package io.referralgateway.format.direct.payload;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Shared;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Every public sample of Direct and its payloads. The expected values are model-labelled, from the
 * files themselves.
 */
@Tag("exhaustive")
class DirectSamplesTest {
  private static final String VALID =
      """
      ccda/consult-note-closing-referral.xml, Betterhalf, 1975-05-01, completed
      ccda/hl7-example-referral-note.xml, Betterhalf, 1975-05-01, requested
      ccda/onc-ambulatory-referral-note-1.xml, Banks, 1970-06-01, requested
      ccda/onc-ambulatory-referral-note-2.xml, Hammer, 1980-07-01, requested
      ccda/onc-inpatient-referral-note-1.xml, Marshall, 1970-06-01, requested
      ccda/vendor-afoundria-referral-note.xml, Bates, 1980-08-01, requested
      ccda/vendor-allscripts-touchworks-referral-note.xml, Bates, 1980-08-01, requested
      ccda/vendor-carefluence-referral-note.xml, Newman, 1970-06-01, requested
      ccda/vendor-cerner-ccda11-referral-summary.xml, Williamson, 1947-04-07, requested
      ccda/vendor-healthgrid-referral-note.xml, Larson, 1970-05-01, requested
      ccda/vendor-mckesson-paragon-referral-note.xml, WRIGHT, 1980-08-01, requested
      ccda/vendor-netsmart-myevolv-referral-note.xml, YOUNG, 2013-06-18, requested
      ccda/vendor-nexttech-referral-note.xml, Bates, 1980-08-01, requested
      ccda/vendor-successehs-referral-note.xml, JONES, 1947-05-01, requested
      xdm/direct-ri-sample-nested-root.zip, Doe, 1956-05-27, requested
      xdm/onc-ett-ccda11-ambulatory.zip, Jones, 1947-05-01, requested
      xdm/onc-toc-full-metadata.zip, Madison, 1970-06-01, requested
      xdm/onc-toc-limited-metadata.zip, Madison, 1970-06-01, requested
      xdm/vendor-medicity.zip, Ross, 1960-01-27, requested
      360x/360x-guide-omg-o19-request.hl7, Packton, 1958-08-17, requested
      360x/360x-guide-osu-o51-cancel-request.hl7, Packton, 1958-08-17, cancel-requested
      360x/360x-guide-siu-s26-no-show.hl7, Packton, 1958-08-17, no-show
      360x/uk-pcc-guide-omg-o19-request.hl7, TAMESIDE, 1960-07-27, requested
      360x/uk-pcc-guide-osu-o51-accept.hl7, TAMESIDE, 1960-07-27, accepted
      360x/uk-pcc-guide-osu-o51-decline.hl7, TAMESIDE, 1960-07-27, declined
      360x/uk-pcc-guide-osu-o51-interim-note.hl7, TAMESIDE, 1960-07-27, in-progress
      360x/uk-pcc-guide-osu-o51-outcome.hl7, TAMESIDE, 1960-07-27, completed
      """;

  private static final String REFUSED =
      """
      xdm/nist-minimal-text-mixed-case.zip | only doc.txt (text/plain)
      xdm/vendor-siemens.zip | without an IHE_XDM folder
      360x/not-360x-microsoft-omg-o19-01.hl7 | ORC-2: the message does not say which referral
      360x/not-360x-microsoft-siu-s12-01.hl7 | this appointment is for no referral
      360x/not-360x-microsoft-siu-s15-01.hl7 | this appointment is for no referral
      360x/not-360x-microsoft-siu-s26-01.hl7 | this appointment is for no referral
      direct/context-header-hl7-payload.eml | MSH-2
      direct/encrypted-dotnet-unquoted-name.eml | the mail is encrypted
      direct/encrypted-enveloped-data.eml | the mail is encrypted
      direct/mdn-no-disposition.eml | Disposition
      direct/plain-requests-dispatched-mdn.eml | only text, so it needs a person
      direct/plain-with-attachment.eml | iMac-icon.png (image/png)
      direct/signed-wrapped-quoted-printable-vendor.eml | only text, so it needs a person
      direct/wrapped-rfc822-base64.eml | only text, so it needs a person
      """;

  private static final String REPORTS =
      """
      direct/dsn-failed.eml, FAILED, carol@ivory.edu
      direct/dsn-original-id-in-reply-to.eml, FAILED, carol@ivory.edu
      direct/mdn-dispatched-final-destination.eml, DISPATCHED, externuser1@starugh-stateline.com
      direct/mdn-dispatched-no-extension.eml, PROCESSED, externuser1@starugh-stateline.com
      direct/mdn-display-name-final-recipient.eml, PROCESSED, externuser1@starugh-stateline.com
      direct/mdn-no-final-recipient.eml, PROCESSED, ''
      direct/mdn-not-canonicalised.eml, PROCESSED, llindsey@messaging.cernerdemos.com
      direct/mdn-original-id-in-reply-to.eml, PROCESSED, externuser1@starugh-stateline.com
      direct/mdn-processed.eml, PROCESSED, externuser1@starugh-stateline.com
      """;

  @ParameterizedTest
  @CsvSource(textBlock = VALID)
  void givesItsPatientAndStateInFhirThatThePublishedGuidesAccept(
      String file, String family, String born, String state) {
    Translated bser = Translated.of(Shared.bytes("samples/" + file), "bser-2.0.0-ballot");
    assertThat(bser.patient().getNameFirstRep().getFamily()).isEqualTo(family);
    assertThat(bser.patient().getBirthDateElement().getValueAsString()).isEqualTo(born);
    assertThat(TaskStateReader.read(bser.one(Task.class)).key()).isEqualTo(state);
    assertThat(bser.json()).doesNotContain("us-ssn", "113883.4.1\"");
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(bser.bundle())).isEmpty();
    assertThat(
            PublishedGuideValidator.of("pa-1.0.1")
                .errors(Translated.of(Shared.bytes("samples/" + file), "pa-1.0.1").bundle()))
        .isEmpty();
    if (file.startsWith("ccda/")) {
      assertThat(bser.one(DocumentReference.class).getContentFirstRep().getAttachment().getData())
          .isEqualTo(Shared.bytes("samples/" + file));
    }
  }

  @ParameterizedTest
  @CsvSource(textBlock = REFUSED, delimiter = '|')
  void isRefusedWithItsCause(String file, String cause) {
    CommandRun run = CommandRun.of("translate", Shared.path("samples/" + file), "--to", "pa-1.0.1");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains(cause);
  }

  @ParameterizedTest
  @CsvSource(textBlock = REPORTS)
  void givesItsDeliveryEvent(String file, DeliveryReport.Outcome outcome, String recipient) {
    DeliveryReport report = MailPeer.read(Shared.bytes("samples/" + file)).report();
    assertThat(report.outcome()).isEqualTo(outcome);
    assertThat(report.recipient()).isEqualTo(recipient);
    assertThat(report.originalIds()).containsExactly("<9501051053.aa04167@IETF.CNRI.Reston.VA.US>");
    assertThat(CommandRun.of("translate", Shared.path("samples/" + file), "--to", "pa-1.0.1").err())
        .contains(report.words());
  }

  @Test
  void aWrappedMailIsReadByItsOwnHeaders() {
    ParsedMail quoted =
        MailPeer.read(Shared.bytes("samples/direct/signed-wrapped-quoted-printable-vendor.eml"));
    assertThat(quoted.headers().subject()).isEqualTo("Html Content");
    assertThat(quoted.text()).isEqualTo("Hello");
    assertThat(MailPeer.read(Shared.bytes("samples/direct/wrapped-rfc822-base64.eml")).text())
        .startsWith("Hello this is");
    assertThat(
            MailPeer.read(Shared.bytes("samples/direct/plain-requests-dispatched-mdn.eml"))
                .headers()
                .wantsDispatched())
        .isTrue();
  }

  @Test
  void noSampleIsLeftOut() throws IOException {
    Path samples = Shared.path("samples");
    for (String folder : List.of("ccda", "xdm", "360x", "direct")) {
      try (Stream<Path> files = Files.list(samples.resolve(folder))) {
        assertThat(files)
            .allSatisfy(
                file ->
                    assertThat(VALID + REFUSED + REPORTS)
                        .contains(folder + "/" + file.getFileName()));
      }
    }
  }
}
