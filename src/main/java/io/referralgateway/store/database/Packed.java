package io.referralgateway.store.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import io.referralgateway.text.Bytes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/**
 * Compresses what is stored. A packed value is a mark, the original's length in four bytes, and raw
 * DEFLATE with a preset dictionary of the words that every referral has. A value without the mark
 * is its own original.
 *
 * <p>Stored values need their dictionary for ever. A better one takes a new file and a new mark.
 */
public final class Packed {
  /**
   * What goes into a text column, and into the column of bytes that has {@code packed_} before that
   * name.
   */
  public record Text(String plain, @Nullable Bytes bytes) {
    public byte @Nullable [] packed() {
      return bytes == null ? null : bytes.array();
    }
  }

  private static final byte[] MARK = {(byte) 0xFF, 0, 'R', 'G', 'Z', 1};

  /** Takes the place of that mark where what follows the length is encrypted. */
  private static final byte[] ENCRYPTED = {(byte) 0xFF, 0, 'R', 'G', 'E', 1};

  static final int HEAD = MARK.length + Integer.BYTES;

  /**
   * A longer value is mostly an attachment, which gains little and would keep other writes waiting.
   */
  static final int LONGEST = 512 * 1024;

  private static final byte[] DICTIONARY = dictionary();

  private Packed() {}

  public static byte[] of(Bytes value) {
    byte[] plain = value.array();
    // A sender may start its message with the mark, and must get back what it sent.
    if (isMarked(plain) || isEncrypted(plain)) {
      return deflate(plain);
    }
    byte[] packed = plain.length == 0 || plain.length > LONGEST ? plain : deflate(plain);
    return packed.length < plain.length ? packed : plain;
  }

  public static Text of(String text) {
    byte[] packed = text.length() > LONGEST ? new byte[0] : of(Bytes.of(text));
    return isMarked(packed) ? new Text("", new Bytes(packed)) : new Text(text, null);
  }

  static boolean isEncrypted(byte[] value) {
    return startsWith(value, ENCRYPTED);
  }

  /** {@code ciphertext} is that of the stored value. */
  static byte[] encrypted(byte[] stored, byte[] ciphertext) {
    return ByteBuffer.allocate(HEAD + ciphertext.length)
        .put(ENCRYPTED)
        .putInt(isMarked(stored) ? ByteBuffer.wrap(stored).getInt(MARK.length) : stored.length)
        .put(ciphertext)
        .array();
  }

  /** What a query selects so that {@link #length} can tell the length of a column of bytes. */
  public static String selectLength(String column) {
    // SQLite would read a long value whole to cut its head off.
    return "LENGTH(%1$s) AS stored_length, CASE WHEN LENGTH(%1$s) <= %2$d THEN SUBSTR(%1$s, 1, %3$d) END AS stored_head"
        .formatted(column, LONGEST, HEAD);
  }

  /** The original's length; for one that is long and has a mark, the stored length. */
  public static long length(ResultSet row) throws SQLException {
    byte[] head = row.getBytes("stored_head");
    return head != null && (isMarked(head) || isEncrypted(head))
        ? ByteBuffer.wrap(head).getInt(MARK.length)
        : row.getLong("stored_length");
  }

  static Bytes original(byte[] stored) {
    if (!isMarked(stored)) {
      return new Bytes(stored);
    }
    byte[] plain = new byte[ByteBuffer.wrap(stored).getInt(MARK.length)];
    Inflater inflater = new Inflater(true);
    try {
      inflater.setDictionary(DICTIONARY);
      inflater.setInput(stored, HEAD, stored.length - HEAD);
      if (inflater.inflate(plain) != plain.length || !inflater.finished()) {
        throw new DataFormatException("it has another length than it says");
      }
      return new Bytes(plain);
    } catch (DataFormatException e) {
      throw new IllegalStateException("a compressed value in the database is damaged", e);
    } finally {
      inflater.end();
    }
  }

  private static byte[] deflate(byte[] plain) {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    packed.writeBytes(ByteBuffer.allocate(HEAD).put(MARK).putInt(plain.length).array());
    Deflater deflater = new Deflater(Deflater.DEFAULT_COMPRESSION, true);
    try {
      deflater.setDictionary(DICTIONARY);
      deflater.setInput(plain);
      deflater.finish();
      byte[] part = new byte[4096];
      while (!deflater.finished()) {
        packed.write(part, 0, deflater.deflate(part));
      }
      return packed.toByteArray();
    } finally {
      deflater.end();
    }
  }

  private static boolean isMarked(byte[] value) {
    return startsWith(value, MARK);
  }

  private static boolean startsWith(byte[] value, byte[] mark) {
    return value.length >= HEAD && Arrays.equals(value, 0, mark.length, mark, 0, mark.length);
  }

  /** The file's line ends are no part of it, since a checkout may change them. */
  private static byte[] dictionary() {
    try {
      return String.join(
              "",
              Resources.readLines(
                  Resources.getResource(Packed.class, "/db/packing/dictionary-1.txt"), UTF_8))
          .getBytes(UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
