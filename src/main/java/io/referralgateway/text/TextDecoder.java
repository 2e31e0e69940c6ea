package io.referralgateway.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.ByteOrderMark;

/** Finds the character set of some bytes and decodes them. */
public final class TextDecoder {
  public static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

  /** UTF-32LE comes before UTF-16LE, whose mark is the start of its own. */
  private static final List<ByteOrderMark> MARKS =
      List.of(
          ByteOrderMark.UTF_8,
          ByteOrderMark.UTF_32LE,
          ByteOrderMark.UTF_32BE,
          ByteOrderMark.UTF_16LE,
          ByteOrderMark.UTF_16BE);

  /** Text, and the character set that it was in. */
  public record Decoded(String text, Charset charset) {}

  private TextDecoder() {}

  /**
   * By the byte-order mark; else UTF-8 where the bytes are valid as that, or mostly so; else
   * Windows-1252.
   */
  public static Decoded decode(byte[] bytes) {
    return marked(bytes)
        .or(() -> strictly(bytes, UTF_8))
        .or(() -> mostlyUtf8(bytes))
        .orElseGet(() -> new Decoded(new String(bytes, WINDOWS_1252), WINDOWS_1252));
  }

  /**
   * The text, if the bytes themselves show their encoding: by a mark, or by UTF-16's zero bytes.
   */
  public static Optional<Decoded> marked(byte[] bytes) {
    for (ByteOrderMark mark : MARKS) {
      int length = mark.length();
      if (bytes.length >= length && Arrays.equals(bytes, 0, length, mark.getBytes(), 0, length)) {
        Charset charset = Charset.forName(mark.getCharsetName());
        return Optional.of(
            new Decoded(new String(bytes, length, bytes.length - length, charset), charset));
      }
    }
    if (bytes.length >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) {
      return strictly(bytes, StandardCharsets.UTF_16LE);
    }
    if (bytes.length >= 4 && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) {
      return strictly(bytes, StandardCharsets.UTF_16BE);
    }
    return Optional.empty();
  }

  /**
   * UTF-8 into which some Windows-1252 was pasted. Text that is all Windows-1252 hardly ever has a
   * valid sequence.
   */
  private static Optional<Decoded> mostlyUtf8(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    CharsetDecoder decoder = UTF_8.newDecoder();

    int strays = 0;
    while (decoder.decode(in, out, true).isError()) {
      out.put(new String(new byte[] {in.get()}, WINDOWS_1252));
      strays++;
    }
    String text = out.flip().toString();
    return text.chars().filter(c -> c > 0x7f).count() >= 2L * strays
        ? Optional.of(new Decoded(text, UTF_8))
        : Optional.empty();
  }

  /** The text, if the bytes are valid in that character set. */
  public static Optional<Decoded> strictly(byte[] bytes, Charset charset) {
    try {
      return Optional.of(
          new Decoded(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString(), charset));
    } catch (CharacterCodingException e) {
      return Optional.empty();
    }
  }
}
