package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.app.demo.DemoCertificateAuthority;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.Pki;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import java.io.ByteArrayInputStream;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.jcajce.JcaCertStore;
import org.bouncycastle.cms.CMSAlgorithm;
import org.bouncycastle.cms.CMSEnvelopedData;
import org.bouncycastle.cms.CMSEnvelopedDataGenerator;
import org.bouncycastle.cms.CMSProcessableByteArray;
import org.bouncycastle.cms.CMSSignedDataGenerator;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;
import org.bouncycastle.cms.jcajce.JceCMSContentEncryptorBuilder;
import org.bouncycastle.cms.jcajce.JceKeyTransRecipientInfoGenerator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What other agents send, and the checks that the listener's tests do not reach. */
@Tag("exhaustive")
class SmimeTest {
  private static final String ADDRESS = "desk@secure.example";
  private static final CertifiedKey OWN = Pki.issue(ADDRESS);
  private static final byte[] MAIL =
      OutgoingMail.of(ADDRESS, ADDRESS, "seed", Instant.EPOCH, "")
          .write("Secret subject", "Hello", List.of(Order360x.PDF), DirectLink.Confirmation.NONE)
          .array();
  private static final String TEXT = "Content-Type: text/plain\r\n\r\nHello\r\n";

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSealedMailShowsOnlyItsRoutingAndOpensUnchanged(boolean pkcs1) throws Exception {
    byte[] sealed = SmimeWriter.seal(MAIL, OWN, OWN.certificate(), pkcs1);
    assertThat(new String(sealed, UTF_8)).contains("To: " + ADDRESS).doesNotContain("Subject");
    CMSEnvelopedData envelope = new CMSEnvelopedData(Mime.content(Mime.parse(sealed)));
    assertThat(envelope.getEncryptionAlgOID()).isEqualTo(CMSAlgorithm.AES256_CBC.getId());
    assertThat(envelope.getRecipientInfos().iterator().next().getKeyEncryptionAlgOID())
        .isEqualTo(pkcs1 ? "1.2.840.113549.1.1.1" : "1.2.840.113549.1.1.7");
    assertThat(
            MailPeer.read(
                SignedMail.verify(Decrypter.decrypt(sealed, List.of(Pki.expired(ADDRESS), OWN)))
                    .mail()
                    .array()))
        .isEqualTo(MailPeer.read(MAIL));
  }

  @Test
  void anUnwrappedMailMayBeSignedOpaquelyOrSentWithOtherLineEnds() throws Exception {
    assertThat(MailPeer.read(SignedMail.verify(opaque("SHA256withRSA")).mail().array()).text())
        .isEqualTo("Hello");
    byte[] unix =
        new String(SmimeWriter.sign(MAIL, OWN), ISO_8859_1)
            .replace("\r\n", "\n")
            .getBytes(ISO_8859_1);
    assertThat(SignedMail.verify(unix).signers()).containsExactly(OWN.certificate());
  }

  @Test
  void onlyWhatIsSignedIsRead() {
    String signed = new String(SmimeWriter.sign(MAIL, OWN), ISO_8859_1);
    String added =
        signed.replaceFirst(
            "(?s)(\r\n--[^\r]+)--\r\n$", "$1\r\n" + TEXT.replace("Hello", "Added") + "$1--\r\n");
    assertThat(added).contains("Added");
    assertThat(SignedMail.verify(added.getBytes(ISO_8859_1)).mail().text()).doesNotContain("Added");
  }

  @Test
  void weakAlgorithmsAreRefused() throws Exception {
    assertThatThrownBy(() -> SignedMail.verify(opaque("SHA1withRSA")))
        .hasMessageStartingWith("algorithm: the mail is signed with SHA1");
    CMSEnvelopedDataGenerator generator = new CMSEnvelopedDataGenerator();
    generator.addRecipientInfoGenerator(new JceKeyTransRecipientInfoGenerator(OWN.certificate()));
    byte[] des =
        entity(
            "enveloped-data",
            generator
                .generate(
                    new CMSProcessableByteArray(MAIL),
                    new JceCMSContentEncryptorBuilder(CMSAlgorithm.DES_EDE3_CBC).build())
                .getEncoded());
    assertThatThrownBy(() -> Decrypter.decrypt(des, List.of(OWN)))
        .hasMessageStartingWith("algorithm: the mail is encrypted with DES");
  }

  @Test
  void damageAnywhereInTheCiphertextIsARefusalOrChangesNothing() throws Exception {
    byte[] envelope =
        Mime.content(Mime.parse(SmimeWriter.seal(MAIL, OWN, OWN.certificate(), false)));
    int refused = 0;
    for (int at = 0; at < envelope.length; at += 23) {
      byte[] damaged = envelope.clone();
      damaged[at] ^= 0x10;
      try {
        SignedMail signed =
            SignedMail.verify(Decrypter.decrypt(entity("enveloped-data", damaged), List.of(OWN)));
        assertThat(MailPeer.read(signed.mail().array())).isEqualTo(MailPeer.read(MAIL));
      } catch (Refusal refusal) {
        assertThat(refusal.kind()).isEqualTo(Refusal.Kind.UNTRUSTED);
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }

  @ParameterizedTest
  @CsvSource({
    "DESK@secure.example, true",
    "Secure.Example, true",
    "example, false",
    "sub.secure.example, false",
    "desk@secure.example.evil.example, false"
  })
  void aCertificateIsBoundToOneAddressOrExactlyOneDomain(String name, boolean bound) {
    assertThat(Certificates.isFor(Pki.issue(name).certificate(), ADDRESS)).isEqualTo(bound);
  }

  @Test
  void ofAPairOfCertificatesEachServesItsOwnUse() {
    X509Certificate signing =
        Pki.issue(ADDRESS, Pki.usage(KeyUsage.digitalSignature)).certificate();
    X509Certificate encrypting =
        Pki.issue(ADDRESS, Pki.usage(KeyUsage.keyEncipherment)).certificate();
    TrustAnchors trust = trust(List.of(), List.of());
    assertThat(trust.chooseFor(ADDRESS, List.of(signing, encrypting))).isEqualTo(encrypting);
    assertThatThrownBy(
            () -> trust.requireTrusted(encrypting, ADDRESS, Certificates.Use.SIGNING, List.of()))
        .hasMessageStartingWith("key usage: ");
  }

  @Test
  void aChainNeedsItsIntermediateWhichMayItselfBeRevoked() throws Exception {
    DemoCertificateAuthority middle = new DemoCertificateAuthority("Middle", Pki.ROOT);
    List<X509Certificate> leaf = List.of(middle.issue(ADDRESS).certificate());
    List<X509Certificate> intermediates = List.of(middle.identity().certificate());
    assertThatThrownBy(() -> trust(List.of(), List.of()).chooseFor(ADDRESS, leaf))
        .hasMessageStartingWith("trust: ");
    assertThat(trust(intermediates, List.of()).chooseFor(ADDRESS, leaf)).isEqualTo(leaf.get(0));
    assertThat(new TrustAnchors(intermediates, List.of(), List.of(), true).chooseFor(ADDRESS, leaf))
        .isEqualTo(leaf.get(0));

    X509CRL list =
        (X509CRL)
            CertificateFactory.getInstance("X.509")
                .generateCRL(
                    new ByteArrayInputStream(Pki.revocationList(Pki.ROOT, intermediates.get(0))));
    assertThatThrownBy(() -> trust(intermediates, List.of(list)).chooseFor(ADDRESS, leaf))
        .hasMessageContaining("CN=Middle")
        .hasMessageEndingWith("is revoked");
  }

  @Test
  void aRevocationListOfAnotherSignerProvesNothing() throws Exception {
    String link = Pki.link();
    Pki.publish(link, Pki.revocationList(new DemoCertificateAuthority("Test anchor", null)));
    List<X509Certificate> leaf = List.of(Pki.issue(ADDRESS, Pki.listAt(link)).certificate());
    assertThatThrownBy(() -> trust(List.of(), List.of()).chooseFor(ADDRESS, leaf))
        .hasMessageContaining("no current revocation list");
  }

  private static TrustAnchors trust(List<X509Certificate> intermediates, List<X509CRL> lists) {
    return new TrustAnchors(Pki.ROOT.identity().chain(), intermediates, lists, true);
  }

  private static byte[] opaque(String algorithm) throws Exception {
    CMSSignedDataGenerator generator = new CMSSignedDataGenerator();
    generator.addSignerInfoGenerator(
        new JcaSimpleSignerInfoGeneratorBuilder().build(algorithm, OWN.key(), OWN.certificate()));
    generator.addCertificates(new JcaCertStore(OWN.chain()));
    return entity(
        "signed-data",
        generator.generate(new CMSProcessableByteArray(TEXT.getBytes(UTF_8)), true).getEncoded());
  }

  private static byte[] entity(String type, byte[] der) {
    return ("Content-Type: application/x-pkcs7-mime;smime-type="
            + type
            + "\r\nContent-Transfer-Encoding: base64\r\n\r\n"
            + Base64.getMimeEncoder().encodeToString(der))
        .getBytes(UTF_8);
  }
}
