package io.referralgateway.format.hl7v2;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.apache.camel.component.hl7.HL7Charset;

/** Messages to and from bytes, with the character set that MSH-18 names. */
public final class V2ByteCodec {
  private static final int HEADER_BYTES = 8192;

  private V2ByteCodec() {}

  /** Reads the pipe or the XML encoding. */
  public static V2Message parse(byte[] bytes) {
    return parse(bytes, Optional.empty());
  }

  /**
   * The sender's {@code hl7v2.charset} settles the character set, unless there is a byte-order
   * mark.
   */
  public static V2Message parse(byte[] bytes, Optional<Partner> sender) {
    Optional<Charset> settled = sender.flatMap(Partner::v2Charset);
    if (settled.isPresent() && !Texts.hasByteOrderMark(bytes)) {
      String text =
          Texts.decodeStrictly(bytes, settled.get())
              .orElseThrow(
                  () ->
                      new Refusal(
                          Refusal.Kind.MALFORMED,
                          "MSH-18",
                          "the message is not in %s, which %s says"
                              .formatted(settled.get(), sender.get().key("hl7v2.charset"))));
      return declaring(parse(text), settled.get());
    }
    Optional<String> declared = asDeclared(bytes);
    V2Message message = parse(declared.orElseGet(() -> Texts.decode(bytes)));
    // Noted so that answers go back in the character set that the sender really uses.
    return declared.isEmpty() && Texts.charsetOf(bytes).equals(Texts.WINDOWS_1252)
        ? declaring(message, ISO_8859_1)
        : message;
  }

  private static V2Message parse(String text) {
    return text.stripLeading().startsWith("<") ? V2XmlCodec.parse(text) : Er7Codec.parse(text);
  }

  /** The MSH segment alone, so that a message which cannot be read can still be answered. */
  public static Optional<V2Message> header(byte[] bytes) {
    try {
      return Optional.of(
          Er7Codec.parse(
              Er7Lines.firstLine(
                  Texts.decode(Arrays.copyOf(bytes, Math.min(bytes.length, HEADER_BYTES))))));
    } catch (Refusal noHeader) {
      return Optional.empty();
    }
  }

  /**
   * Encodes in the character set of MSH-18. Where that cannot hold the text, MSH-18 becomes UTF-8.
   */
  public static byte[] encode(V2Message message) {
    String text = Er7Codec.encode(message);
    Charset charset = declared(message).orElse(US_ASCII);
    return charset.newEncoder().canEncode(text)
        ? text.getBytes(charset)
        : Er7Codec.encode(declaring(message, UTF_8)).getBytes(UTF_8);
  }

  /** In the partner's {@code hl7v2.charset}, if it has one that can hold the text. */
  public static byte[] encode(V2Message message, Optional<Partner> reader) {
    return reader
        .flatMap(Partner::v2Charset)
        .filter(charset -> charset.newEncoder().canEncode(Er7Codec.encode(message)))
        .map(charset -> Er7Codec.encode(declaring(message, charset)).getBytes(charset))
        .orElseGet(() -> encode(message));
  }

  /** MLLP's framing and MSH-18 itself need a character set in which ASCII is as it is. */
  public static boolean canCarry(Charset charset) {
    return charset.canEncode() && Arrays.equals("MSH".getBytes(charset), "MSH".getBytes(UTF_8));
  }

  /** HL7's table 0211 has no Windows-1252, and its users say 8859/1. */
  private static V2Message declaring(V2Message message, Charset charset) {
    String name =
        switch (charset.name()) {
          case "UTF-8" -> "UNICODE UTF-8";
          case "US-ASCII" -> "ASCII";
          case "windows-1252" -> "8859/1";
          default -> charset.name().replace("ISO-8859-", "8859/");
        };
    return message.withHeader(message.header().with(18, name));
  }

  public static String decode(byte[] bytes) {
    return asDeclared(bytes).orElseGet(() -> Texts.decode(bytes));
  }

  private static Optional<String> asDeclared(byte[] bytes) {
    return header(bytes)
        .flatMap(V2ByteCodec::declared)
        .flatMap(charset -> Texts.decodeAsDeclared(bytes, charset));
  }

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
      return Optional.of(Charset.forName(javaName)).filter(V2ByteCodec::canCarry);
    } catch (IllegalArgumentException unknown) {
      return Optional.empty();
    }
  }
}
