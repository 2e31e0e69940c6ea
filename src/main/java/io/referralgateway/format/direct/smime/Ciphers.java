package io.referralgateway.format.direct.smime;

import java.security.GeneralSecurityException;
import java.security.Provider;
import java.util.function.BiFunction;
import javax.crypto.Cipher;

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

  private static boolean isAllowed() {
    try {
      return Cipher.getInstance("AES/GCM/NoPadding", SmimeWriter.PROVIDER) != null;
    } catch (GeneralSecurityException | SecurityException unsigned) {
      return false;
    }
  }
}
