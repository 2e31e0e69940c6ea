package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.format.direct.mail.Mime;
import jakarta.activation.DataHandler;
import jakarta.mail.MessagingException;
import jakarta.mail.internet.InternetHeaders;
import jakarta.mail.internet.MimeBodyPart;
import jakarta.mail.internet.MimeMessage;
import jakarta.mail.internet.MimeMultipart;
import jakarta.mail.util.ByteArrayDataSource;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.crypto.spec.OAEPParameterSpec;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.cert.jcajce.JcaCertStore;
import org.bouncycastle.cms.CMSAlgorithm;
import org.bouncycastle.cms.CMSEnvelopedDataGenerator;
import org.bouncycastle.cms.CMSException;
import org.bouncycastle.cms.CMSProcessableByteArray;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;
import org.bouncycastle.cms.jcajce.JceCMSContentEncryptorBuilder;
import org.bouncycastle.cms.jcajce.JceKeyTransRecipientInfoGenerator;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.mail.smime.SMIMEException;
import org.bouncycastle.mail.smime.SMIMESignedGenerator;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaAlgorithmParametersConverter;

/**
 * Wraps, signs and encrypts a mail: SHA-256 with RSA, AES-256, and RSA-OAEP unless a partner
 * cannot.
 */
public final class SmimeWriter {
  /** Used by name only, so that it changes nothing for the rest of the process. */
  static final Provider PROVIDER = new BouncyCastleProvider();

  /** The only headers that are not encrypted. The subject is not among them. */
  private static final List<String> ROUTING =
      List.of("From", "To", "Date", "In-Reply-To", "References");

  private SmimeWriter() {}

  public static byte[] seal(
      byte[] mail, CertifiedKey signer, X509Certificate recipient, boolean pkcs1) {
    return encrypt(mail, sign(mail, signer), recipient, pkcs1);
  }

  /** The wrapped mail with its detached signature, as a MIME entity. */
  public static byte[] sign(byte[] mail, CertifiedKey signer) {
    try {
      InternetHeaders headers = new InternetHeaders();
      headers.setHeader("Content-Type", "message/rfc822");
      headers.setHeader("Content-Transfer-Encoding", "7bit");
      SMIMESignedGenerator generator =
          new SMIMESignedGenerator(SMIMESignedGenerator.RFC5751_MICALGS);
      generator.addSignerInfoGenerator(
          new JcaSimpleSignerInfoGeneratorBuilder()
              .build("SHA256withRSA", signer.key(), signer.certificate()));
      generator.addCertificates(new JcaCertStore(signer.chain()));
      MimeMultipart signed = generator.generate(new MimeBodyPart(headers, mail));
      ByteArrayOutputStream entity = new ByteArrayOutputStream();
      entity.writeBytes(("Content-Type: " + signed.getContentType() + "\r\n\r\n").getBytes(UTF_8));
      signed.writeTo(entity);
      return entity.toByteArray();
    } catch (MessagingException
        | IOException
        | SMIMEException
        | OperatorCreationException
        | CertificateException e) {
      throw new IllegalStateException("a mail could not be signed", e);
    }
  }

  /** The entity as a mail with the routing headers of {@code mail}. */
  public static byte[] encrypt(
      byte[] mail, byte[] entity, X509Certificate recipient, boolean pkcs1) {
    try {
      CMSEnvelopedDataGenerator generator = new CMSEnvelopedDataGenerator();
      JceKeyTransRecipientInfoGenerator transport =
          pkcs1
              ? new JceKeyTransRecipientInfoGenerator(recipient)
              : new JceKeyTransRecipientInfoGenerator(
                  recipient,
                  new JcaAlgorithmParametersConverter()
                      .getAlgorithmIdentifier(
                          PKCSObjectIdentifiers.id_RSAES_OAEP, OAEPParameterSpec.DEFAULT));
      generator.addRecipientInfoGenerator(
          Ciphers.choose(transport, JceKeyTransRecipientInfoGenerator::setProvider));
      byte[] encrypted =
          generator
              .generate(
                  new CMSProcessableByteArray(entity),
                  new JceCMSContentEncryptorBuilder(CMSAlgorithm.AES256_CBC).build())
              .getEncoded();
      MimeMessage original = Mime.parse(mail);
      MimeMessage outer = Mime.create(original.getMessageID());
      for (String name : ROUTING) {
        if (original.getHeader(name) != null) {
          outer.setHeader(name, Mime.header(original, name));
        }
      }
      String type = "application/pkcs7-mime; smime-type=enveloped-data; name=\"smime.p7m\"";
      outer.setDataHandler(new DataHandler(new ByteArrayDataSource(encrypted, type)));
      outer.setHeader("Content-Type", type);
      outer.setHeader("Content-Disposition", "attachment; filename=\"smime.p7m\"");
      outer.setHeader("Content-Transfer-Encoding", "base64");
      return Mime.bytes(outer);
    } catch (MessagingException | IOException | CMSException | GeneralSecurityException e) {
      throw new IllegalStateException("a mail could not be encrypted", e);
    }
  }
}
