package io.referralgateway.format.hl7v2.read.field;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.MediaTypes;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * An ED value. The standard has its type in components 2 and 3, its encoding in 4 and its data in
 * 5. Senders shift those, so the encoding is found by its name.
 *
 * @param types what it says of its type, in lower case and in the order of its components
 */
public record EncapsulatedData(List<String> types, Encoding encoding, String data) {
  enum Encoding {
    BASE64,
    HEX,
    TEXT
  }

  static final String PLACE = "OBX-5";

  private static final Pattern DATA_URI = Pattern.compile("(?i)data:([^,]{0,200});base64,");
  private static final Pattern AFTER_PADDING = Pattern.compile("(?<==)(?!=)");
  private static final int STANDARD_PLACE = 4;
  private static final int SIGNATURE_LENGTH = 400;

  public static EncapsulatedData of(Field ed) {
    int size = ed.components().size();
    int named =
        IntStream.of(STANDARD_PLACE, 3, 2, 1, 5, 6)
            .filter(
                component ->
                    encodingNamed(ed.get(component)).isPresent()
                        && (component >= 3 || ed.get(component).length() > 1))
            .findFirst()
            .orElse(0);
    int last =
        IntStream.rangeClosed(1, size)
            .filter(component -> !ed.text(component).isEmpty())
            .max()
            .orElse(0);
    if (named == 0 && last > STANDARD_PLACE && !ed.get(STANDARD_PLACE).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          PLACE,
          "the attachment's encoding is \""
              + ed.get(STANDARD_PLACE)
              + "\"; Base64, Hex and A are read");
    }
    // Without a named encoding, a short last component is the type of an attachment that has no
    // data.
    if (last <= named
        || (named == 0 && last > 1 && last <= STANDARD_PLACE && ed.text(last).length() < 32)) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE, PLACE, "the attachment has no data in its fifth component");
    }
    int start =
        named == 0
            ? Math.min(last, STANDARD_PLACE + 1)
            : IntStream.rangeClosed(named + 1, last)
                .filter(component -> !ed.text(component).isEmpty())
                .min()
                .orElse(last);
    Encoding encoding = named == 0 ? Encoding.BASE64 : encodingNamed(ed.get(named)).orElseThrow();
    List<String> types =
        new ArrayList<>(
            IntStream.range(1, named == 0 ? start : named)
                .mapToObj(component -> ed.text(component).toLowerCase(Locale.ROOT))
                .filter(type -> !type.isEmpty())
                .toList());
    if (encoding == Encoding.TEXT) {
      return new EncapsulatedData(
          types,
          encoding,
          IntStream.rangeClosed(start, last)
              .mapToObj(component -> String.join("&", ed.components().get(component - 1)))
              .collect(joining("^")));
    }
    String data = CharMatcher.whitespace().removeFrom(ed.text(start));
    Matcher uri = DATA_URI.matcher(data);
    if (uri.lookingAt()) {
      types.add(uri.group(1).toLowerCase(Locale.ROOT));
      data = data.substring(uri.end());
    }
    return new EncapsulatedData(types, encoding, data);
  }

  private static Optional<Encoding> encodingNamed(String name) {
    return Optional.ofNullable(
        switch (name.length() > 8 ? "" : name.toUpperCase(Locale.ROOT)) {
          case "BASE64", "BASE-64", "BASE 64", "B64" -> Encoding.BASE64;
          case "HEX" -> Encoding.HEX;
          case "A" -> Encoding.TEXT;
          default -> null;
        });
  }

  /** Whether it begins as a file of a known format does. */
  boolean startsAFile() {
    int length = Math.min(data.length(), SIGNATURE_LENGTH);
    try {
      return MediaTypes.startsAFile(
          decode(data.substring(0, encoding == Encoding.TEXT ? length : length - length % 4)));
    } catch (IllegalArgumentException e) {
      return false; // The damage is reported when all of it is decoded.
    }
  }

  byte[] bytes() {
    try {
      return decode(data);
    } catch (IllegalArgumentException e) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          PLACE,
          "the attachment is not valid "
              + encoding.name().toLowerCase(Locale.ROOT)
              + ", so it may be cut short or damaged");
    }
  }

  private byte[] decode(String text) {
    return switch (encoding) {
      case TEXT -> text.getBytes(UTF_8);
      case HEX -> HexFormat.of().parseHex(text);
      case BASE64 -> {
        // Some senders encode each piece or line on its own, and some use the alphabet for URLs.
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
        String standard = text.replace('-', '+').replace('_', '/');
        int padding = standard.indexOf('=');
        (padding < 0 || padding >= standard.length() - 2
                ? Stream.of(standard)
                : AFTER_PADDING.splitAsStream(standard))
            .forEach(piece -> bytes.writeBytes(Base64.getDecoder().decode(piece)));
        yield bytes.toByteArray();
      }
    };
  }
}
