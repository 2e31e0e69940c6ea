package io.referralgateway.store.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Longs;
import com.google.crypto.tink.prf.Prf;
import java.security.GeneralSecurityException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.function.LongUnaryOperator;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * The form in which a value that is searched for is stored. It is the value itself, or with a key
 * its HMAC. While a site's data is being encrypted, a search has to try both forms.
 */
public final class SearchDigests {
  /** {@code mixed} says that some values are still stored as they are. */
  record Key(Prf prf, boolean mixed) {}

  /** With a key, a word is found as a whole, or by a beginning of a length between these. */
  private static final int SHORTEST_PREFIX = 3;

  private static final int LONGEST_PREFIX = 12;

  private volatile @Nullable Key key;

  SearchDigests() {}

  void use(Key next) {
    key = next;
  }

  /** For a value that is looked up as a whole. */
  public String of(String value) {
    return key == null || value.isEmpty()
        ? value
        : Encryption.MARK + HexFormat.of().formatHex(hmac("=" + value, 16));
  }

  /** The two values for {@code IN (?, ?)}. They are mostly the same. */
  public List<String> eitherOf(String value) {
    String stored = of(value);
    return List.of(stored, isMixed() ? value : stored);
  }

  /**
   * For a word that is found by its beginning. It is the digests of the word's beginnings, one
   * after the other, so a beginning's own form begins it.
   */
  public String ofWord(String word) {
    if (key == null) {
      return word;
    }
    StringBuilder digests =
        new StringBuilder(Encryption.MARK)
            .append(base64(StringUtils.left(word, SHORTEST_PREFIX), 6));
    for (int length = SHORTEST_PREFIX + 1;
        length <= Math.min(word.length(), LONGEST_PREFIX);
        length++) {
      digests.append(base64(word.substring(0, length), 3));
    }
    return digests.append(word.length() > LONGEST_PREFIX ? base64(word, 6) : "").toString();
  }

  public List<String> formsOfWord(String word) {
    return isMixed() ? List.of(ofWord(word), word) : List.of(ofWord(word));
  }

  /** For a digest that anybody could compute. */
  public long ofNumber(long digest) {
    return key == null ? digest : Longs.fromByteArray(hmac("#" + digest, Long.BYTES));
  }

  public List<LongUnaryOperator> formsOfNumbers() {
    return isMixed()
        ? List.of(this::ofNumber, LongUnaryOperator.identity())
        : List.of(this::ofNumber);
  }

  public static boolean isDigest(String stored) {
    return stored.startsWith(Encryption.MARK);
  }

  private boolean isMixed() {
    Key now = key;
    return now != null && now.mixed();
  }

  private String base64(String text, int bytes) {
    return Base64.getEncoder().encodeToString(hmac(bytes + text, bytes));
  }

  private byte[] hmac(String text, int bytes) {
    try {
      return requireNonNull(key).prf().compute(text.getBytes(UTF_8), bytes);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("a digest could not be made", e);
    }
  }
}
