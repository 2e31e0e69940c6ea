package io.referralgateway.hl7v2.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import io.referralgateway.hl7v2.Field;
import io.referralgateway.mapping.Table;
import io.referralgateway.referral.Refusal;
import io.referralgateway.text.MediaTypes;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;

/** ED values as attachments, byte for byte. */
final class Attachments {
  private static final String PLACE = "OBX-5";
  private static final Pattern MEDIA_TYPE =
      Pattern.compile("(application|text|image|audio|video)/[a-z0-9.+-]+");

  private Attachments() {}

  static Attachment ofText(String text) {
    return attachment(text.getBytes(UTF_8), "text/plain; charset=utf-8");
  }

  static Attachment of(Field ed, Reading reading) {
    // Some senders put the data alone in the field.
    String data = ed.components().size() == 1 ? ed.text() : ed.text(5);
    if (data.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE, PLACE, "the attachment has no data in its fifth component");
    }
    String encoding = ed.get(4).toUpperCase(Locale.ROOT);
    byte[] bytes = decode(data, encoding);
    String subtype = ed.get(3).toLowerCase(Locale.ROOT);
    String family = ed.get(2).toLowerCase(Locale.ROOT);
    String type =
        reading
            .tables
            .value(Table.MEDIA_TYPE, subtype)
            .or(
                () ->
                    reading
                        .tables
                        .value(Table.MEDIA_TYPE, family)
                        .filter(unused -> subtype.isEmpty()))
            .or(
                () ->
                    Stream.of(subtype, family, family + "/" + subtype)
                        .filter(MEDIA_TYPE.asMatchPredicate())
                        .findFirst())
            .or(() -> MediaTypes.detect(bytes))
            .or(() -> Optional.of("text/plain").filter(unused -> encoding.equals("A")))
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.MISSING_VALUE,
                        PLACE,
                        "the attachment's type is not known from its third component, from "
                            + Table.MEDIA_TYPE.fileName()
                            + " or from its content"));
    return attachment(bytes, type);
  }

  private static Attachment attachment(byte[] bytes, String type) {
    return new Attachment().setContentType(type).setData(bytes).setSize(bytes.length);
  }

  private static byte[] decode(String data, String encoding) {
    try {
      return switch (encoding) {
        case "A" -> data.getBytes(UTF_8);
        case "HEX" -> HexFormat.of().parseHex(CharMatcher.whitespace().removeFrom(data));
        case "BASE64", "" -> Base64.getDecoder().decode(CharMatcher.whitespace().removeFrom(data));
        default ->
            throw new Refusal(
                Refusal.Kind.INVALID_VALUE,
                PLACE,
                "the attachment's encoding is \"" + encoding + "\"; Base64, Hex and A are read");
      };
    } catch (IllegalArgumentException e) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          PLACE,
          "the attachment is not valid "
              + (encoding.equals("HEX") ? "hex" : "base64")
              + ", so it may be cut short or damaged");
    }
  }
}
