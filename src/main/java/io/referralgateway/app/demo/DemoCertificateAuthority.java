package io.referralgateway.app.demo;

import io.referralgateway.format.direct.smime.CertifiedKey;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.jspecify.annotations.Nullable;

/** A certificate authority that exists only in memory, and that nobody else trusts. */
public final class DemoCertificateAuthority {
  private static final Duration LIFE = Duration.ofDays(90);

  private final CertifiedKey own;

  /** A root, or with a parent an intermediate. */
  public DemoCertificateAuthority(String name, @Nullable DemoCertificateAuthority parent)
      throws IOException {
    List<Extension> extensions =
        List.of(
            Extension.create(Extension.basicConstraints, true, new BasicConstraints(true)),
            Extension.create(
                Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign)));
    own = make(name, parent == null ? null : parent.own, Instant.now().plus(LIFE), extensions);
  }

  public CertifiedKey identity() {
    return own;
  }

  /** A key for a Direct address, or for a whole domain. */
  public CertifiedKey issue(String name) throws IOException {
    return issue(name, Instant.now().plus(LIFE), List.of());
  }

  public CertifiedKey issue(String name, Instant until, List<Extension> more) throws IOException {
    GeneralName bound =
        new GeneralName(
            name.contains("@")
                ? GeneralName.rfc822Name
                : name.matches("[\\d.]+") ? GeneralName.iPAddress : GeneralName.dNSName,
            name);
    return make(
        name,
        own,
        until,
        Stream.concat(
                Stream.of(
                    Extension.create(
                        Extension.subjectAlternativeName, false, new GeneralNames(bound))),
                more.stream())
            .toList());
  }

  /** Writes keys and certificates to a PEM file. */
  public static Path write(Path file, Object... items) throws IOException {
    try (JcaPEMWriter pem = new JcaPEMWriter(Files.newBufferedWriter(file))) {
      for (Object item : items) {
        pem.writeObject(item);
      }
    }
    return file;
  }

  private static CertifiedKey make(
      String name, @Nullable CertifiedKey issuer, Instant until, List<Extension> extensions)
      throws IOException {
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA");
      generator.initialize(2048);
      KeyPair keys = generator.generateKeyPair();
      X500Name subject = new X500Name("CN=" + name);
      X509v3CertificateBuilder builder =
          new JcaX509v3CertificateBuilder(
              issuer == null
                  ? subject
                  : new JcaX509CertificateHolder(issuer.certificate()).getSubject(),
              new BigInteger(63, new SecureRandom()),
              Date.from(Instant.now().minus(LIFE)),
              Date.from(until),
              subject,
              keys.getPublic());
      for (Extension extension : extensions) {
        builder.addExtension(extension);
      }
      X509Certificate certificate =
          new JcaX509CertificateConverter()
              .getCertificate(
                  builder.build(
                      new JcaContentSignerBuilder("SHA256withRSA")
                          .build(issuer == null ? keys.getPrivate() : issuer.key())));
      return new CertifiedKey(
          keys.getPrivate(),
          Stream.concat(
                  Stream.of(certificate),
                  Stream.ofNullable(issuer).flatMap(known -> known.chain().stream()))
              .toList());
    } catch (GeneralSecurityException | OperatorCreationException e) {
      throw new IllegalStateException("a test certificate could not be made", e);
    }
  }
}
