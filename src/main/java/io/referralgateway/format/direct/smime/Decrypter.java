package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.referral.diagnostics.Refusal;
import jakarta.mail.MessagingException;
import jakarta.mail.internet.MimeMessage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;
import org.bouncycastle.cms.CMSAlgorithm;
import org.bouncycastle.cms.CMSEnvelopedData;
import org.bouncycastle.cms.CMSException;
import org.bouncycastle.cms.KeyTransRecipientId;
import org.bouncycastle.cms.RecipientInformation;
import org.bouncycastle.cms.jcajce.JceKeyTransEnvelopedRecipient;
import org.bouncycastle.cms.jcajce.JceKeyTransRecipient;
import org.bouncycastle.operator.DefaultAlgorithmNameFinder;

/** Opens the encryption of a mail. */
public final class Decrypter {
  private static final Set<ASN1ObjectIdentifier> CIPHERS =
      Set.of(CMSAlgorithm.AES128_CBC, CMSAlgorithm.AES192_CBC, CMSAlgorithm.AES256_CBC);

  private Decrypter() {}

  public static boolean isEncrypted(byte[] mail) {
    try {
      MimeMessage message = Mime.parse(mail);
      return Mime.type(message).equals("application/pkcs7-mime")
          && !Mime.header(message, "Content-Type").toLowerCase(Locale.ROOT).contains("signed-data");
    } catch (MessagingException unreadable) {
      return false;
    }
  }

  /** The mail with its outer headers, and what was encrypted as its body, byte for byte. */
  public static byte[] decrypt(byte[] mail, List<CertifiedKey> keys) {
    if (!isEncrypted(mail)) {
      throw SecurityCheck.ENCRYPTION.failed("the mail is not encrypted with S/MIME");
    }
    try {
      MimeMessage message = Mime.parse(mail);
      CMSEnvelopedData envelope = new CMSEnvelopedData(Mime.content(message));
      for (CertifiedKey own : keys) {
        Optional<RecipientInformation> recipient = recipient(envelope, own.certificate());
        if (recipient.isPresent()) {
          if (!CIPHERS.contains(envelope.getContentEncryptionAlgorithm().getAlgorithm())) {
            throw SecurityCheck.ALGORITHM.failed(
                "the mail is encrypted with "
                    + new DefaultAlgorithmNameFinder()
                        .getAlgorithmName(envelope.getContentEncryptionAlgorithm())
                    + "; AES in CBC mode is taken");
          }
          return withBody(
              message,
              recipient
                  .get()
                  .getContent(
                      Ciphers.<JceKeyTransRecipient>choose(
                          new JceKeyTransEnvelopedRecipient(own.key()),
                          JceKeyTransRecipient::setProvider)));
        }
      }
    } catch (Refusal refusal) {
      throw refusal;
    } catch (MessagingException
        | IOException
        | CMSException
        | CertificateException
        | RuntimeException damaged) {
      // Bouncy Castle reports damaged ASN.1 by unchecked exceptions of many kinds.
      throw SecurityCheck.DECRYPTION.failed("the encrypted content is damaged or has been changed");
    }
    throw SecurityCheck.DECRYPTION.failed(
        "the mail is encrypted for none of the keys in gateway.direct.endpoint.keys");
  }

  private static Optional<RecipientInformation> recipient(
      CMSEnvelopedData envelope, X509Certificate certificate) throws CertificateException {
    X509CertificateHolder own = new JcaX509CertificateHolder(certificate);
    return envelope.getRecipientInfos().getRecipients().stream()
        .filter(each -> each.getRID() instanceof KeyTransRecipientId id && id.match(own))
        .findFirst();
  }

  static byte[] withBody(MimeMessage message, byte[] entity) throws MessagingException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Collections.list(message.getAllHeaderLines()).stream()
        .filter(line -> !line.toLowerCase(Locale.ROOT).startsWith("content-"))
        .forEach(line -> out.writeBytes((line + "\r\n").getBytes(ISO_8859_1)));
    out.writeBytes(entity);
    return out.toByteArray();
  }
}
