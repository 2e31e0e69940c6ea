package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.text.Texts;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cms.CMSException;
import org.bouncycastle.cms.CMSSignedData;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;
import org.bouncycastle.pkcs.PKCSException;

/**
 * Reads keys, certificates and revocation lists. A fault names the file, and nothing that is in it.
 */
public final class KeyFiles {
  /** A file cannot be used. */
  public static final class KeyFileException extends RuntimeException {
    KeyFileException(String file, String why) {
      super(file + " " + why, null, false, false);
    }
  }

  private static final Pattern PEM_CERTIFICATE =
      Pattern.compile("-----BEGIN (CERTIFICATE|PKCS7)-----([^-]*)-----END");

  private KeyFiles() {}

  /** The certificates in files of PEM, DER or unsigned PKCS#7. */
  public static List<X509Certificate> certificates(List<String> files) {
    return files.stream().flatMap(file -> certificates(file, read(file)).stream()).toList();
  }

  static List<X509Certificate> certificates(String file, byte[] bytes) {
    List<X509Certificate> found = new ArrayList<>();
    try {
      List<byte[]> blocks =
          PEM_CERTIFICATE
              .matcher(Texts.decode(bytes))
              .results()
              .map(block -> Base64.getMimeDecoder().decode(block.group(2)))
              .toList();
      for (byte[] der : blocks.isEmpty() ? List.of(bytes) : blocks) {
        if (isSigned(der)) {
          // A signed bundle is refused, since reading it unverified would also make its signer a
          // trust anchor.
          throw new KeyFileException(
              file, "is a signed bundle; verify it, and name the .p7b that is in it");
        }
        CertificateFactory.getInstance("X.509")
            .generateCertificates(new ByteArrayInputStream(der))
            .forEach(each -> found.add((X509Certificate) each));
      }
    } catch (CertificateException | IllegalArgumentException e) {
      found.clear();
    }
    if (found.isEmpty()) {
      throw new KeyFileException(
          file, "has no certificate in PEM, DER or PKCS#7, or a damaged one");
    }
    return found;
  }

  /** None for what is damaged, since something else that was published may do. */
  static List<X509Certificate> certificatesIn(byte[] published) {
    try {
      return certificates("", published);
    } catch (KeyFileException damaged) {
      return List.of();
    }
  }

  private static boolean isSigned(byte[] der) {
    try {
      return der.length > 0 && new CMSSignedData(der).getSignerInfos().size() > 0;
    } catch (CMSException notPkcs7) {
      return false;
    }
  }

  public static List<X509CRL> revocationLists(List<String> files) {
    List<X509CRL> lists = new ArrayList<>();
    for (String file : files) {
      try {
        byte[] bytes = read(file);
        byte[] plain = Texts.withoutByteOrderMark(bytes);
        lists.add(
            (X509CRL)
                CertificateFactory.getInstance("X.509")
                    .generateCRL(new ByteArrayInputStream(plain)));
      } catch (GeneralSecurityException e) {
        throw new KeyFileException(file, "is no revocation list in PEM or DER");
      }
    }
    return lists;
  }

  /** Reads PKCS#12, or a PEM file that has both the key and its certificate. */
  public static List<CertifiedKey> identities(String file, String password) {
    byte[] bytes = read(file);
    String text = Texts.decode(bytes);
    List<CertifiedKey> found =
        text.contains("-----BEGIN ")
            ? fromPem(file, text, password)
            : fromPkcs12(file, bytes, password);
    if (found.isEmpty()) {
      throw new KeyFileException(
          file, "does not have a private RSA key together with its certificate");
    }
    return found;
  }

  private static List<CertifiedKey> fromPkcs12(String file, byte[] bytes, String password) {
    List<CertifiedKey> found = new ArrayList<>();
    try {
      KeyStore store = KeyStore.getInstance("PKCS12");
      store.load(new ByteArrayInputStream(bytes), password.toCharArray());
      for (String alias : Collections.list(store.aliases())) {
        if (store.getKey(alias, password.toCharArray()) instanceof PrivateKey key
            && store.getCertificateChain(alias) != null) {
          pair(
                  key,
                  Arrays.stream(store.getCertificateChain(alias))
                      .map(X509Certificate.class::cast)
                      .toList())
              .ifPresent(found::add);
        }
      }
    } catch (IOException | GeneralSecurityException e) {
      throw new KeyFileException(file, "is neither PEM nor PKCS#12, or the password is wrong");
    }
    return found;
  }

  private static List<CertifiedKey> fromPem(String file, String text, String password) {
    List<X509Certificate> certificates = certificates(file, text.getBytes(UTF_8));
    List<CertifiedKey> found = new ArrayList<>();
    try (PEMParser parser =
        new PEMParser(new StringReader(text.lines().map(String::strip).collect(joining("\n"))))) {
      for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
        Object plain =
            block instanceof PKCS8EncryptedPrivateKeyInfo locked
                ? Ciphers.unlock(locked, password.toCharArray())
                : block instanceof PEMKeyPair both ? both.getPrivateKeyInfo() : block;
        if (plain instanceof PrivateKeyInfo key) {
          pair(new JcaPEMKeyConverter().getPrivateKey(key), certificates).ifPresent(found::add);
        }
      }
    } catch (IOException
        | GeneralSecurityException
        | PKCSException
        | OperatorCreationException
        | IllegalArgumentException
        | IllegalStateException e) {
      throw new KeyFileException(file, "has a key that cannot be read, or the password is wrong");
    }
    return found;
  }

  private static Optional<CertifiedKey> pair(PrivateKey key, List<X509Certificate> certificates) {
    return certificates.stream()
        .filter(
            each ->
                key instanceof RSAKey own
                    && each.getPublicKey() instanceof RSAKey other
                    && own.getModulus().equals(other.getModulus()))
        .findFirst()
        .map(
            own ->
                new CertifiedKey(
                    key, Stream.concat(Stream.of(own), certificates.stream()).distinct().toList()));
  }

  private static byte[] read(String file) {
    try {
      return Files.readAllBytes(Path.of(file));
    } catch (IOException | InvalidPathException e) {
      throw new KeyFileException(file, "does not exist, or cannot be read");
    }
  }
}
