package io.referralgateway.format.direct.mail;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.partner.DirectLink;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MailReaderTest {
  @Test
  void headersWithoutQuotesAndTextInAnyCharacterSetAreRead() {
    ParsedMail mail =
        MailPeer.read(
            """
            FROM: "Doe, Dr" <Desk@EHR.example>
            subject: =?iso-8859-1?Q?F=FCr_Sie?=
            content-type: Multipart/Mixed; boundary=----=_Part/1

            ------=_Part/1
            Content-Type: text/html; charset=iso-8859-2
            Content-Transfer-Encoding: Quoted-Printable

            <style>p {}</style><p>=A3ucja &amp;
            co</p><script>x()</script><p>Thanks</p>
            ------=_Part/1
            Content-Type: application/octet-stream; name=my letter.bin
            Content-Transfer-Encoding: 8-bit

            %PDF-1
            ------=_Part/1--
            """
                .getBytes(UTF_8));
    assertThat(mail.headers().from()).isEqualTo("desk@ehr.example");
    assertThat(mail.headers().subject()).isEqualTo("Für Sie");
    assertThat(mail.text()).isEqualTo("Łucja & co\nThanks");
    assertThat(mail.enclosures())
        .containsExactly(new AttachedFile("my letter.bin", "application/pdf", Bytes.of("%PDF-1")));
  }

  @Test
  void anAlternativeGivesItsFilesButNotItsTextAgainAndAForwardedMailNotItsSender() {
    ParsedMail mail =
        MailPeer.read(
            """
            From: desk@ehr.example
            Content-Type: multipart/alternative; boundary=a

            --a

            Plain
            --a
            Content-Type: multipart/mixed; boundary=b

            --b
            Content-Type: text/html

            <b>Rich</b>
            --b
            Content-Type: message/rfc822

            From: other@elsewhere.example
            Content-Type: application/pdf

            %PDF-1
            --b--
            --a--
            """
                .getBytes(UTF_8));
    assertThat(mail.headers().from()).isEqualTo("desk@ehr.example");
    assertThat(mail.text()).isEqualTo("Plain");
    assertThat(mail.enclosures()).hasSize(1);
  }

  @Test
  void aMailThatEndsWithinAnAttachmentIsRefused() {
    byte[] whole =
        letter("")
            .write(
                "",
                "",
                List.of(AttachedFile.of("a.pdf", null, new byte[3000])),
                DirectLink.Confirmation.NONE)
            .array();
    assertThatThrownBy(() -> MailPeer.read(Arrays.copyOf(whole, whole.length - 1000)))
        .hasMessageContaining("cut short");
  }

  @Test
  void nestingAndPartsAreBounded() {
    assertThatThrownBy(
            () ->
                MailPeer.read(
                    ("Content-Type: message/rfc822\r\n\r\n".repeat(60) + "x".repeat(1_000_000))
                        .getBytes(UTF_8)))
        .hasMessageContaining("too many layers");
    assertThatThrownBy(
            () ->
                MailPeer.read("Content-Type: message/rfc822\r\n\r\n".repeat(5000).getBytes(UTF_8)))
        .hasMessageContaining("gateway.limits.nesting");
    assertThatThrownBy(
            () ->
                MailPeer.read(
                    ("Content-Type: multipart/mixed; boundary=a\n\n" + "--a\n\nx\n".repeat(5000))
                        .getBytes(UTF_8)))
        .hasMessageContaining("gateway.limits.entries");
  }

  @ParameterizedTest
  @CsvSource({
    "processed/error, FAILED",
    "FAILED, FAILED",
    "error, FAILED",
    "Processed, PROCESSED",
    "displayed, DISPATCHED"
  })
  void aDispositionIsReadInAnyCase(String disposition, DeliveryReport.Outcome outcome) {
    String mdn =
        letter("<1@a.example>")
            .processed()
            .text()
            .replace(
                "Disposition: automatic-action/MDN-sent-automatically;processed",
                "DISPOSITION: manual-action/MDN-sent-manually; " + disposition)
            .replace("Original-Message-ID", "original-message-id")
            .replace("In-Reply-To", "X")
            .replace("References", "Y");
    assertThat(MailPeer.read(mdn.getBytes(UTF_8)).report())
        .satisfies(
            report -> {
              assertThat(report.outcome()).isEqualTo(outcome);
              assertThat(report.originalIds()).containsExactly("<1@a.example>");
            });
  }

  @Test
  void aSendersTextNeverBecomesAHeaderOrAField() {
    String attack = "x\r\nBcc: thief@elsewhere.example\r\nDisposition: a;processed";
    Bytes written =
        letter("")
            .write(
                attack,
                attack,
                List.of(AttachedFile.of(attack, "text/plain\r\nBcc: thief", new byte[] {1})),
                DirectLink.Confirmation.NONE);
    assertThat(Unchecked.get(() -> Mime.parse(written.array()).getHeader("Bcc"))).isNull();
    assertThat(StringUtils.countMatches(written.text(), "\r\nBcc"))
        .as("only in the text")
        .isEqualTo(1);
    assertThat(MailPeer.read(letter("").failed(attack).array()).report().outcome())
        .isEqualTo(DeliveryReport.Outcome.FAILED);
    assertThat(
            MailHeaders.of("Message-ID: <a\r\n Bcc: b\u0007>\r\n\r\n".getBytes(UTF_8)).messageId())
        .matches("<[ -~]+>");
  }

  private static OutgoingMail letter(String inReplyTo) {
    return OutgoingMail.of("a@a.example", "b@b.example", "seed", Instant.EPOCH, inReplyTo);
  }
}
