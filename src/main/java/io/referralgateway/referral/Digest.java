package io.referralgateway.referral;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;

/** SHA-256 fingerprints, by which a resend is known. */
public final class Digest {
  private Digest() {}

  public static String of(String... parts) {
    Hasher hasher = Hashing.sha256().newHasher();
    for (String part : parts) {
      hasher.putInt(part.length()).putString(part, UTF_8);
    }
    return hasher.hash().toString();
  }

  public static String of(byte[] bytes) {
    return Hashing.sha256().hashBytes(bytes).toString();
  }
}
