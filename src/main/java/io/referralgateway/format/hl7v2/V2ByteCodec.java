package io.referralgateway.format.hl7v2;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.TextDecoder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.apache.camel.component.hl7.HL7Charset;

/** Messages to and from bytes, with the character set that MSH-18 names. */
public final class V2ByteCodec {
  private static final String UTF_8_NAME = HL7Charset.UTF_8.getHL7CharsetName();
  private static final int HEADER_BYTES = 8192;

  private V2ByteCodec() {}

  /** Reads the pipe or the XML encoding. */
  public static V2Message parse(byte[] bytes) {
    TextDecoder.Decoded decoded = decode(bytes);
    V2Message message =
        decoded.text().stripLeading().startsWith("<")
            ? V2XmlCodec.parse(decoded.text())
            : Er7Codec.parse(decoded.text());
    // Noted so that answers go back in the character set that the sender really uses.
    return decoded.charset().equals(TextDecoder.WINDOWS_1252)
        ? message.withHeader(message.header().with(18, HL7Charset.ISO_8859_1.getHL7CharsetName()))
        : message;
  }

  /** The MSH segment alone, so that a message which cannot be read can still be answered. */
  public static Optional<V2Message> header(byte[] bytes) {
    try {
      return Optional.of(
          Er7Codec.parse(
              Er7Lines.firstLine(
                  TextDecoder.decode(Arrays.copyOf(bytes, Math.min(bytes.length, HEADER_BYTES)))
                      .text())));
    } catch (Refusal noHeader) {
      return Optional.empty();
    }
  }

  /**
   * Encodes in the character set of MSH-18. Where that cannot hold the text, MSH-18 becomes UTF-8.
   */
  public static byte[] encode(V2Message message) {
    String text = Er7Codec.encode(message);
    Charset charset = declared(message).orElse(StandardCharsets.US_ASCII);
    return charset.newEncoder().canEncode(text)
        ? text.getBytes(charset)
        : Er7Codec.encode(message.withHeader(message.header().with(18, UTF_8_NAME)))
            .getBytes(UTF_8);
  }

  /**
   * Interface engines stamp ASCII, 8859/1 or UTF-8 on whatever passes through them, so for those
   * the bytes decide. Any other character set is taken at its word.
   */
  public static TextDecoder.Decoded decode(byte[] bytes) {
    return TextDecoder.marked(bytes)
        .or(
            () ->
                header(bytes)
                    .flatMap(V2ByteCodec::declared)
                    .filter(
                        charset ->
                            !Set.of(StandardCharsets.US_ASCII, ISO_8859_1, UTF_8).contains(charset))
                    .flatMap(charset -> TextDecoder.strictly(bytes, charset)))
        .orElseGet(() -> TextDecoder.decode(bytes));
  }

  /** Empty for UTF-16 and UTF-32, which MLLP's single-byte framing cannot carry. */
  private static Optional<Charset> declared(V2Message message) {
    String name = message.header().get(18).toUpperCase(Locale.ROOT);
    if (name.isEmpty()) {
      return Optional.empty(); // Looking for a character set that does not exist is slow.
    }
    String javaName =
        Optional.ofNullable(HL7Charset.getHL7Charset(name))
            .map(HL7Charset::getJavaCharsetName)
            .orElse(name);
    try {
      return Optional.of(Charset.forName(javaName))
          .filter(
              charset ->
                  charset.canEncode()
                      && Arrays.equals("MSH".getBytes(charset), "MSH".getBytes(UTF_8)));
    } catch (IllegalArgumentException unknown) {
      return Optional.empty();
    }
  }
}
