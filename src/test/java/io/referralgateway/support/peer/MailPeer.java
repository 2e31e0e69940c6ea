package io.referralgateway.support.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.MailReader;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.payload.MailContents;
import io.referralgateway.format.direct.payload.PayloadLimits;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.Decrypter;
import io.referralgateway.format.direct.smime.SignedMail;
import io.referralgateway.format.direct.smime.SmimeWriter;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.CdaSchema;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;

/**
 * A Direct partner's mail program.
 *
 * @param identity its key, where it writes to the endpoint; null where it writes to the mailbox
 */
public record MailPeer(DirectNetwork network, String address, CertifiedKey identity) {
  public static final PayloadLimits LIMITS = Setup.none().settings().limits().payload();

  public MailPeer as(String other) {
    return new MailPeer(network, other, identity);
  }

  public MailPeer signingWith(CertifiedKey other) {
    return new MailPeer(network, address, other);
  }

  public OutgoingMail letter(String inReplyTo) {
    return OutgoingMail.of(
        address,
        identity == null ? DirectNetwork.MAILBOX : DirectNetwork.ENDPOINT,
        UUID.randomUUID().toString(),
        Instant.now(),
        inReplyTo);
  }

  /** A mail that asks for final-destination notification. */
  public Bytes mail(String text, AttachedFile... files) {
    return letter("").write("", text, List.of(files), DirectLink.Confirmation.DISPATCHED);
  }

  /** Sends a mail that must be taken, and gives its id. */
  @CanIgnoreReturnValue
  public String send(Bytes mail) {
    if (identity == null) {
      network.toMailbox(mail.array());
    } else {
      assertThat(network.toListener(seal(mail))).isEmpty();
    }
    return MailHeaders.of(mail.array()).messageId();
  }

  /** Sends files, and waits for the MDN that says that they are on disk. */
  @CanIgnoreReturnValue
  public String deliver(AttachedFile... files) {
    String id = send(mail("", files));
    DeliveryReport last =
        Waiting.present(
            () ->
                reports(id).stream()
                    .filter(report -> report.outcome() != DeliveryReport.Outcome.PROCESSED)
                    .findFirst());
    assertThat(last.outcome()).as(last.detail()).isEqualTo(DeliveryReport.Outcome.DISPATCHED);
    return id;
  }

  public byte[] seal(Bytes mail) {
    return SmimeWriter.seal(mail.array(), identity, network.gateway.certificate(), false);
  }

  /** What the gateway sends through its HISP is plain, since a real HISP would secure it. */
  public List<ParsedMail> inbox() {
    return network.mailsFor(address).stream()
        .map(
            bytes ->
                identity == null || MailHeaders.of(bytes).from().equals(DirectNetwork.MAILBOX)
                    ? bytes
                    : SignedMail.verify(Decrypter.decrypt(bytes, List.of(identity))).mail().array())
        .map(MailPeer::read)
        .toList();
  }

  public static ParsedMail read(byte[] mail) {
    return new MailReader(LIMITS.structure()).read(mail);
  }

  /** The MDNs for a mail, in the order that they came. */
  public List<DeliveryReport> reports(String messageId) {
    return inbox().stream()
        .map(ParsedMail::report)
        .filter(report -> report != null && report.originalIds().contains(messageId))
        .toList();
  }

  public List<DeliveryReport> awaitReports(String messageId, int count) {
    return Waiting.until(() -> reports(messageId), found -> found.size() >= count);
  }

  public List<ParsedMail> about(Ref ref) {
    return inbox().stream()
        .filter(mail -> mail.text().lines().anyMatch(("Referral: " + ref.number)::equals))
        .toList();
  }

  public ParsedMail await(Ref ref, int nth) {
    ParsedMail mail = Waiting.until(() -> about(ref), found -> found.size() >= nth).get(nth - 1);
    CdaSchema.judge(mail.enclosures());
    return mail;
  }

  /** Waits for a referral's next mail, and answers it with both MDNs. */
  @CanIgnoreReturnValue
  public ParsedMail confirm(Ref ref, int nth) {
    ParsedMail mail = await(ref, nth);
    send(letter(mail.headers().messageId()).processed());
    send(letter(mail.headers().messageId()).dispatched());
    return mail;
  }

  public static MailContents contents(ParsedMail mail) {
    CdaSchema.judge(mail.enclosures());
    return MailContents.of(mail.enclosures(), LIMITS, new Remarks());
  }

  public static Hl7 v2(ParsedMail mail) {
    return new Hl7(contents(mail).message().orElseThrow().content().text());
  }

  /** Those fields of the v2 message in a mail. */
  public static List<String> fields(ParsedMail mail, String... places) {
    return Arrays.stream(places).map(v2(mail)::get).toList();
  }
}
