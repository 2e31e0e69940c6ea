package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import jakarta.mail.MessagingException;
import jakarta.mail.internet.MimeMessage;
import jakarta.mail.internet.MimeMultipart;
import jakarta.mail.internet.MimePart;
import java.io.IOException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cms.CMSAlgorithm;
import org.bouncycastle.cms.CMSException;
import org.bouncycastle.cms.CMSProcessableByteArray;
import org.bouncycastle.cms.CMSSignedData;
import org.bouncycastle.cms.SignerInformation;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoVerifierBuilder;
import org.bouncycastle.operator.DefaultAlgorithmNameFinder;
import org.bouncycastle.operator.OperatorCreationException;

/**
 * A mail whose signature holds, though nothing is known yet of who signed.
 *
 * @param mail the outer headers, and nothing else but what was signed
 * @param signers the certificates whose signatures hold
 * @param enclosed all that came with the signature
 */
public record SignedMail(
    Bytes mail, List<X509Certificate> signers, List<X509Certificate> enclosed) {
  private static final Set<ASN1ObjectIdentifier> DIGESTS =
      Set.of(CMSAlgorithm.SHA256, CMSAlgorithm.SHA384, CMSAlgorithm.SHA512);

  /** Bounds the work that a stranger's mail can cause. */
  private static final int MOST_CERTIFICATES = 20;

  public static SignedMail verify(byte[] decrypted) {
    try {
      MimeMessage message = Mime.parse(decrypted);
      if (Mime.type(message).equals("application/pkcs7-mime")) {
        CMSSignedData opaque = new CMSSignedData(Mime.content(message));
        return verify(message, opaque, (byte[]) opaque.getSignedContent().getContent());
      }
      if (!Mime.type(message).equals("multipart/signed")) {
        throw SecurityCheck.SIGNATURE.failed("the mail is not signed");
      }
      MimeMultipart parts = Mime.parts(message, MOST_CERTIFICATES);
      byte[] signature = Mime.content((MimePart) parts.getBodyPart(1));
      byte[] content = Mime.bytes((MimePart) parts.getBodyPart(0));
      // A sender may sign the canonical form, which has CRLF, and send another.
      byte[] canonical =
          new String(content, ISO_8859_1).replaceAll("\\r?\\n", "\r\n").getBytes(ISO_8859_1);
      try {
        return verify(
            message, new CMSSignedData(new CMSProcessableByteArray(content), signature), content);
      } catch (Refusal asSent) {
        return verify(
            message,
            new CMSSignedData(new CMSProcessableByteArray(canonical), signature),
            canonical);
      }
    } catch (Refusal refusal) {
      throw refusal.kind() == Refusal.Kind.UNTRUSTED
          ? refusal
          : SecurityCheck.SIGNATURE.failed("the signed entity has too many parts");
    } catch (MessagingException
        | IOException
        | CMSException
        | CertificateException
        | RuntimeException damaged) {
      // Bouncy Castle reports damaged ASN.1 by unchecked exceptions of many kinds.
      throw SecurityCheck.SIGNATURE.failed("the signature cannot be read");
    }
  }

  private static SignedMail verify(MimeMessage message, CMSSignedData data, byte[] content)
      throws MessagingException, CertificateException {
    Map<X509CertificateHolder, X509Certificate> enclosed = new LinkedHashMap<>();
    for (X509CertificateHolder holder :
        data.getCertificates().getMatches(null).stream().limit(MOST_CERTIFICATES).toList()) {
      enclosed.put(holder, new JcaX509CertificateConverter().getCertificate(holder));
    }
    List<X509Certificate> signers = new ArrayList<>();
    Refusal refusal =
        SecurityCheck.SIGNATURE.failed("the signer's certificate is not in the signature");
    for (SignerInformation signer :
        data.getSignerInfos().getSigners().stream().limit(MOST_CERTIFICATES).toList()) {
      for (Map.Entry<X509CertificateHolder, X509Certificate> certificate : enclosed.entrySet()) {
        if (!signer.getSID().match(certificate.getKey())) {
          continue;
        }
        if (!holds(signer, certificate.getValue())) {
          refusal =
              SecurityCheck.SIGNATURE.failed(
                  "the signature does not match the content, so the mail has been changed");
        } else if (!DIGESTS.contains(signer.getDigestAlgorithmID().getAlgorithm())) {
          refusal =
              SecurityCheck.ALGORITHM.failed(
                  "the mail is signed with "
                      + new DefaultAlgorithmNameFinder()
                          .getAlgorithmName(signer.getDigestAlgorithmID())
                      + "; SHA-256 or stronger is taken");
        } else {
          signers.add(certificate.getValue());
        }
      }
    }
    if (signers.isEmpty()) {
      throw refusal;
    }
    return new SignedMail(
        new Bytes(Decrypter.withBody(message, content)), signers, List.copyOf(enclosed.values()));
  }

  /**
   * The signature is checked against the bare key. Given the certificate, Bouncy Castle would
   * report its expiry as a bad signature.
   */
  private static boolean holds(SignerInformation signer, X509Certificate certificate) {
    try {
      return signer.verify(
          new JcaSimpleSignerInfoVerifierBuilder()
              .setProvider(SmimeWriter.PROVIDER)
              .build(certificate.getPublicKey()));
    } catch (CMSException | OperatorCreationException mismatch) {
      return false;
    }
  }

  /** The signer that may speak for the address. */
  public X509Certificate requireSigner(String address, TrustAnchors trust) {
    return Certificates.choose(
        signers,
        each -> each,
        each -> trust.requireTrusted(each, address, Certificates.Use.SIGNING, enclosed),
        address);
  }
}
