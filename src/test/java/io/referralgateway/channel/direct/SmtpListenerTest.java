package io.referralgateway.channel.direct;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.SmimeWriter;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.support.Pki;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The gateway as a Direct endpoint. */
class SmtpListenerTest extends RunningGateway {
  private final MailPeer partner = DIRECT.secure;
  private final Order360x order = Order360x.any();
  private final Bytes mail = partner.mail("", order.request());

  @Test
  void anExpiredCertificateIsRefused() {
    assertRefused(
        partner.signingWith(Pki.expired(partner.address())).seal(mail),
        "554 expiry: ",
        "expired at");
  }

  @Test
  void aRevokedCertificateIsRefused() {
    assertRefused(
        partner.signingWith(Pki.revoked(partner.address())).seal(mail),
        "554 revocation: ",
        "is revoked");
  }

  @Test
  void aCertificateOfAnotherAuthorityIsRefusedAndNothingThatItNamesIsFetched() {
    String link = Pki.link();
    assertRefused(
        partner.signingWith(Pki.stranger(partner.address(), Pki.listAt(link))).seal(mail),
        "554 trust: ",
        "does not chain to a configured anchor");
    assertThat(Pki.wasAskedFor(link)).isFalse();
  }

  @Test
  void aTrustedCertificateOfSomebodyElseIsRefused() {
    assertRefused(
        partner.signingWith(Pki.issue("other@secure.example")).seal(mail),
        "554 binding: ",
        "is for other@secure.example");
  }

  @Test
  void theClientCannotTellAChangedTextFromChangedCiphertextButTheOperatorCan() {
    byte[] signed = SmimeWriter.sign(mail.array(), partner.identity());
    byte[] changed =
        new String(signed, ISO_8859_1)
            .replace("optional,true", "optional,TRUE")
            .getBytes(ISO_8859_1);
    String one =
        assertRefused(
            SmimeWriter.encrypt(mail.array(), changed, DIRECT.gateway.certificate(), false),
            "554 decryption or signature: ",
            "signature: the signature does not match");
    byte[] sealed = partner.seal(mail);
    String other =
        assertRefused(
            Arrays.copyOf(sealed, sealed.length - 78 * 4),
            "554 ",
            "decryption: the encrypted content is damaged");
    assertThat(one).isEqualTo(other);
  }

  @Test
  void aMailThatIsNotBothSignedAndEncryptedForTheGatewayIsRefused() {
    assertRefused(mail.array(), "554 encryption: ", "not encrypted");
    assertRefused(
        SmimeWriter.encrypt(
            mail.array(),
            "Content-Type: text/plain\r\n\r\nHello".getBytes(UTF_8),
            DIRECT.gateway.certificate(),
            false),
        "554 ",
        "signature: the mail is not signed");
    assertRefused(
        SmimeWriter.seal(mail.array(), partner.identity(), partner.identity().certificate(), false),
        "554 ",
        "for none of the keys");
  }

  @Test
  void theSignedHeadersCountAndTheOuterOnesDoNot() {
    CertifiedKey other = Pki.issue("desk@published.example");
    Bytes outer = partner.as("desk@published.example").mail("");
    assertRefused(
        SmimeWriter.encrypt(
            outer.array(),
            SmimeWriter.sign(mail.array(), other),
            DIRECT.gateway.certificate(),
            false),
        "554 binding: ",
        "is for desk@published.example");

    Bytes forAnother =
        OutgoingMail.of(partner.address(), "desk@published.example", order.id(), Instant.now(), "")
            .write("", "", List.of(order.request()), DirectLink.Confirmation.NONE);
    assertRefused(
        SmimeWriter.encrypt(
            mail.array(),
            SmimeWriter.sign(forAnother.array(), partner.identity()),
            DIRECT.gateway.certificate(),
            false),
        "554 To: ",
        "not addressed to this gateway");
  }

  @Test
  void aTrustedSenderThatIsNoPartnerOrComesTheWrongWayIsRefused() {
    for (String address : List.of("nobody@unknown.example", "referrals@ehr.example")) {
      MailPeer sender = partner.as(address).signingWith(Pki.issue(address));
      assertThat(DIRECT.toListener(sender.seal(sender.mail("", order.request()))))
          .startsWith("554 From: ");
    }
    MailPeer overTheHisp = partner.signingWith(null);
    String id = overTheHisp.send(overTheHisp.mail("", order.request()));
    awaitHeld("has not come the way that gateway.partners.secure.direct.via names");
    assertThat(partner.awaitReports(id, 1))
        .map(DeliveryReport::outcome)
        .containsExactly(DeliveryReport.Outcome.FAILED);
    assertNoEffect();
  }

  @Test
  void whenTheRevocationListCannotBeHadTheSenderIsAskedToTryAgain() {
    assertRefused(
        partner.signingWith(Pki.issue(partner.address(), Pki.listAt(Pki.link()))).seal(mail),
        "451 revocation: ",
        "no current revocation list");

    String link = Pki.link();
    Pki.publish(link, Pki.revocationList(Pki.ROOT));
    partner.signingWith(Pki.issue("secure.example", Pki.listAt(link))).send(mail);
    RECIPIENT.awaitBundle(order.ref().number, 1);
    assertThat(held().out()).doesNotContain("no current revocation list");
  }

  @Test
  void nothingIsRelayed() {
    assertThat(
            DirectNetwork.submit(DIRECT.listenerPort, "desk@published.example", partner.seal(mail)))
        .startsWith("550 ")
        .contains("nothing is relayed");
    assertNoEffect();
  }

  @Test
  void aMailThatIsTooLongIsRefusedAndTheNextIsTaken() {
    assertThat(
            DIRECT.toListener(
                partner.seal(
                    partner.mail("", AttachedFile.of("scan.pdf", null, new byte[4_000_000])))))
        .startsWith("552 ")
        .contains("gateway.max-message-size");
    partner.deliver(order.request());
  }

  @Test
  void aMailThatCannotBeStoredIsAnsweredSoAndGetsNoMdn() {
    Runnable mend = DATABASE.fail("INSERT", "message");
    try {
      assertThat(DIRECT.toListener(partner.seal(mail))).startsWith("451 ");
    } finally {
      mend.run();
    }
    assertNoEffect();
  }

  @Test
  void aResendMakesNoSecondReferralAndGetsItsMdnsAgain() {
    partner.awaitReports(partner.send(mail), 2);
    assertThat(partner.awaitReports(partner.send(mail), 4))
        .map(DeliveryReport::said)
        .containsExactly("processed", "dispatched", "processed", "dispatched");
    assertThat(referral(order.ref()).history()).hasSize(1);
  }

  @Test
  void aMailThatAsksForNothingStillGetsTheProcessedMdn() {
    String id =
        partner.send(
            partner
                .letter("")
                .write("", "", List.of(order.request()), DirectLink.Confirmation.NONE));
    partner.deliver(Order360x.any().request());
    assertThat(partner.reports(id)).map(DeliveryReport::said).containsExactly("processed");
  }

  /** Gives the client's answer. */
  @CanIgnoreReturnValue
  private String assertRefused(byte[] sent, String answer, String forOperator) {
    String got = DIRECT.toListener(sent);
    assertThat(got).startsWith(answer);
    assertThat(held().out()).contains(forOperator);
    assertNoEffect();
    return got;
  }

  /** MDNs go in order, so once a later mail has its own, none is still to come for this one. */
  private void assertNoEffect() {
    partner.deliver();
    assertThat(partner.reports(MailHeaders.of(mail.array()).messageId())).isEmpty();
    assertThat(referrals.byPlacerId(new PlacerId(order.ref().number, ""), Party.REFERRER, "secure"))
        .isEmpty();
  }
}
