package io.referralgateway.store.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.crypto.tink.Aead;
import io.referralgateway.text.Bytes;
import java.security.GeneralSecurityException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.lang.Contract;

/**
 * Puts patient data into columns and takes it out, encrypted if the site has a key. Whatever was
 * stored without a key is read as it is.
 */
public final class Encryption {
  /** {@code keyPrefix} is how Tink starts a ciphertext of the key that is now in use. */
  record Cipher(Aead aead, Bytes keyPrefix) {}

  /** Unicode keeps it for a program's own use. It starts an encrypted text, and a keyed digest. */
  static final String MARK = "\uFDD0";

  private static final byte[] NO_ASSOCIATED_DATA = {};

  private volatile @Nullable Cipher cipher;

  Encryption() {}

  void use(Cipher next) {
    cipher = next;
  }

  public boolean isOn() {
    return cipher != null;
  }

  /** For a column of bytes. */
  public byte[] pack(Bytes value) {
    return encrypt(Packed.of(value));
  }

  public Bytes unpack(ResultSet row, String column) throws SQLException {
    return Packed.original(decrypt(row.getBytes(column)));
  }

  /** For a text column that has a {@code packed_} one beside it. */
  public Packed.Text encrypt(Packed.Text text) {
    return !isOn() || (text.bytes() == null && text.plain().isEmpty())
        ? text
        : new Packed.Text(
            "",
            new Bytes(encrypt(requireNonNullElse(text.packed(), text.plain().getBytes(UTF_8)))));
  }

  public String unpackText(ResultSet row, String column) throws SQLException {
    byte[] packed = row.getBytes("packed_" + column);
    return packed == null ? row.getString(column) : Packed.original(decrypt(packed)).text();
  }

  /** For any other text column. What says nothing stays as it is. */
  @Contract("!null -> !null")
  public @Nullable String encrypt(@Nullable String text) {
    if (text == null || text.isEmpty() || text.equals("[]")) {
      return text;
    }
    if (!isOn()) {
      return text.startsWith(MARK) ? MARK + text : text;
    }
    return MARK
        + Base64.getEncoder().withoutPadding().encodeToString(ciphertext(text.getBytes(UTF_8)));
  }

  public String encrypt(List<String> texts) {
    return encrypt(TextListColumn.write(texts));
  }

  public String decrypt(String stored) {
    if (!stored.startsWith(MARK)) {
      return stored;
    }
    return stored.startsWith(MARK, 1)
        ? stored.substring(1)
        : new String(plaintext(ciphertextIn(stored)), UTF_8);
  }

  /** Empty for NULL. */
  public String text(ResultSet row, String column) throws SQLException {
    return decrypt(PagedQuery.text(row, column));
  }

  public @Nullable String textOrNull(ResultSet row, String column) throws SQLException {
    String stored = row.getString(column);
    return stored == null ? null : decrypt(stored);
  }

  public List<String> list(ResultSet row, String column) throws SQLException {
    return TextListColumn.read(text(row, column));
  }

  /**
   * For the {@code encrypted_} column beside one that is searched. With a key, that other column
   * has only a digest.
   */
  public @Nullable String besideDigest(String text) {
    return isOn() ? encrypt(text) : null;
  }

  public String searchedText(ResultSet row, String column) throws SQLException {
    return requireNonNullElse(textOrNull(row, "encrypted_" + column), PagedQuery.text(row, column));
  }

  /** For a query that gives either of those two columns under one name. */
  public String textOrAsStored(ResultSet row, String column) throws SQLException {
    String stored = PagedQuery.text(row, column);
    return stored.startsWith(MARK)
        ? reveal(stored.substring(MARK.length())).filter(unused -> isOn()).orElse(stored)
        : stored;
  }

  /** For bytes that are packed already, or that never start with one of the marks. */
  public byte[] encrypt(byte[] stored) {
    return isOn() && stored.length > 0 ? Packed.encrypted(stored, ciphertext(stored)) : stored;
  }

  public byte[] decrypt(byte[] stored) {
    return Packed.isEncrypted(stored)
        ? plaintext(Arrays.copyOfRange(stored, Packed.HEAD, stored.length))
        : stored;
  }

  /** The same array if it has the key that is now in use. */
  public byte[] withPresentKey(byte[] stored) {
    return Packed.isEncrypted(stored) && hasPresentKey(stored, Packed.HEAD)
        ? stored
        : encrypt(decrypt(stored));
  }

  public String withPresentKey(String stored) {
    return stored.startsWith(MARK)
            && !stored.startsWith(MARK, 1)
            && hasPresentKey(ciphertextIn(stored), 0)
        ? stored
        : encrypt(decrypt(stored));
  }

  /** For a secret that others hold, so that the database's own copy is of no use to a thief. */
  public String disguise(String secret) {
    return isOn() ? encrypt(secret).substring(MARK.length()) : secret;
  }

  /** Empty for what this site's key has not disguised. */
  public Optional<String> reveal(String shown) {
    try {
      return Optional.of(
          isOn() ? new String(plaintext(Base64.getDecoder().decode(shown)), UTF_8) : shown);
    } catch (IllegalArgumentException | UnreadableException foreign) {
      return Optional.empty();
    }
  }

  private boolean hasPresentKey(byte[] value, int from) {
    byte[] prefix = requireNonNull(cipher).keyPrefix().array();
    return value.length > from + prefix.length
        && Arrays.equals(value, from, from + prefix.length, prefix, 0, prefix.length);
  }

  private static byte[] ciphertextIn(String stored) {
    return Base64.getDecoder().decode(stored.substring(MARK.length()));
  }

  private byte[] ciphertext(byte[] plain) {
    try {
      return requireNonNull(cipher).aead().encrypt(plain, NO_ASSOCIATED_DATA);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("a value could not be encrypted", e);
    }
  }

  private byte[] plaintext(byte[] ciphertext) {
    try {
      return Optional.ofNullable(cipher)
          .orElseThrow(UnreadableException::new)
          .aead()
          .decrypt(ciphertext, NO_ASSOCIATED_DATA);
    } catch (GeneralSecurityException e) {
      throw new UnreadableException();
    }
  }

  /** This node lacks the key of a value, or the value is damaged. */
  public static final class UnreadableException extends IllegalStateException {
    UnreadableException() {
      super("a stored value is damaged, or gateway.encryption.keyset lacks its key");
    }
  }
}
