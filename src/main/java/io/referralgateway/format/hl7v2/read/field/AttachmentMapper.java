package io.referralgateway.format.hl7v2.read.field;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.MediaTypes;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;

/** ED values as attachments, byte for byte. */
public final class AttachmentMapper {
  private static final Pattern MEDIA_TYPE =
      Pattern.compile(
          "(application|text|image|audio|video|message|multipart)/[a-z0-9.+-]+(;"
              + " ?charset=[a-z0-9_-]+)?");
  private static final int SHORTEST_PIECE = 48;

  private AttachmentMapper() {}

  public static Attachment ofText(String text) {
    return attachment(text.getBytes(UTF_8), "text/plain; charset=utf-8");
  }

  /**
   * Whether a value is the next piece of a file, and no file of its own. Nothing in a message says
   * so, but a file of a known format shows where it starts. Of any other format, a piece that is
   * continued has no padding, and is no shorter than the next.
   */
  public static boolean continues(List<EncapsulatedData> pieces, EncapsulatedData next) {
    EncapsulatedData first = pieces.get(0);
    String last = pieces.get(pieces.size() - 1).data();
    boolean alike =
        next.types().isEmpty()
            || (next.types().equals(first.types()) && next.encoding() == first.encoding());
    return alike
        && !new EncapsulatedData(first.types(), first.encoding(), next.data()).startsAFile()
        && (first.startsAFile()
            || first.encoding() == EncapsulatedData.Encoding.TEXT
            || (!last.endsWith("=")
                && last.length() >= Math.max(SHORTEST_PIECE, next.data().length())));
  }

  public static Attachment of(List<EncapsulatedData> pieces, MappingContext context) {
    EncapsulatedData first = pieces.get(0);
    boolean isText = first.encoding() == EncapsulatedData.Encoding.TEXT;
    String data =
        pieces.stream()
            .map(EncapsulatedData::data)
            .collect(joining(isText && !first.startsAFile() ? "\n" : ""));
    byte[] bytes = new EncapsulatedData(first.types(), first.encoding(), data).bytes();
    if (pieces.size() > 1) {
      context.remarks.add(
          EncapsulatedData.PLACE,
          pieces.size() + " values are the pieces of one file, and are joined");
    }
    String type =
        stated(first.types(), context.tables)
            .or(() -> MediaTypes.detect(bytes))
            .or(
                () ->
                    first.types().stream()
                        .flatMap(
                            name ->
                                context
                                    .tables
                                    .value(
                                        CodeTable.MEDIA_TYPE,
                                        name.substring(name.lastIndexOf('.') + 1))
                                    .stream())
                        .findFirst())
            .or(() -> Optional.of("text/plain").filter(unused -> isText))
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.MISSING_VALUE,
                        EncapsulatedData.PLACE,
                        "the attachment's type is not known from its third component, from "
                            + CodeTable.MEDIA_TYPE.fileName()
                            + " or from its content"));
    return attachment(bytes, type);
  }

  /**
   * The last component is the most exact. A media type may stand in any one, or in the last two.
   */
  private static Optional<String> stated(List<String> types, CodeTables tables) {
    if (types.isEmpty()) {
      return Optional.empty();
    }
    String subtype = types.get(types.size() - 1);
    String both = String.join("/", types.subList(Math.max(0, types.size() - 2), types.size()));
    return tables
        .value(CodeTable.MEDIA_TYPE, subtype)
        .or(
            () ->
                Stream.concat(Stream.of(subtype, both), types.stream())
                    .map(type -> type.replace('&', '/'))
                    .filter(MEDIA_TYPE.asMatchPredicate())
                    .findFirst());
  }

  private static Attachment attachment(byte[] bytes, String type) {
    return new Attachment().setContentType(type).setData(bytes).setSize(bytes.length);
  }
}
