package io.referralgateway.format.direct.smime;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.util.function.BiFunction;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.openssl.jcajce.JceOpenSSLPKCS8DecryptorProviderBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;
import org.bouncycastle.pkcs.PKCSException;

/**
 * Whose ciphers are used. Oracle's own JDK takes Bouncy Castle's only from its signed jar, which
 * the gateway's is not. There the JDK's do the work.
 */
final class Ciphers {
  private static final boolean BOUNCY_CASTLE = isAllowed();

  private Ciphers() {}

  /** Gives the builder back, with the provider set if it is not to be the JDK's. */
  static <T> T choose(T builder, BiFunction<T, Provider, T> setProvider) {
    return BOUNCY_CASTLE ? setProvider.apply(builder, SmimeWriter.PROVIDER) : builder;
  }

  static PrivateKeyInfo unlock(PKCS8EncryptedPrivateKeyInfo key, char[] password)
      throws IOException, GeneralSecurityException, OperatorCreationException, PKCSException {
    return BOUNCY_CASTLE
        ? key.decryptPrivateKeyInfo(
            new JceOpenSSLPKCS8DecryptorProviderBuilder()
                .setProvider(SmimeWriter.PROVIDER)
                .build(password))
        : unlockByJdk(key, password);
  }

  /** Under PBES2, the JDK has the cipher's name only as the text of its parameters. */
  static PrivateKeyInfo unlockByJdk(PKCS8EncryptedPrivateKeyInfo key, char[] password)
      throws IOException, GeneralSecurityException {
    EncryptedPrivateKeyInfo locked = new EncryptedPrivateKeyInfo(key.getEncoded());
    String name =
        key.getEncryptionAlgorithm().getAlgorithm().equals(PKCSObjectIdentifiers.id_PBES2)
            ? locked.getAlgParameters().toString()
            : locked.getAlgName();
    Cipher cipher = Cipher.getInstance(name);
    cipher.init(
        Cipher.DECRYPT_MODE,
        SecretKeyFactory.getInstance(name).generateSecret(new PBEKeySpec(password)),
        locked.getAlgParameters());
    return PrivateKeyInfo.getInstance(locked.getKeySpec(cipher).getEncoded());
  }

  private static boolean isAllowed() {
    try {
      return Cipher.getInstance("AES/GCM/NoPadding", SmimeWriter.PROVIDER) != null;
    } catch (GeneralSecurityException | SecurityException unsigned) {
      return false;
    }
  }
}
