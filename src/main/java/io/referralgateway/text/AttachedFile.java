package io.referralgateway.text;

import static java.util.Objects.requireNonNullElse;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A file in a mail or in a package.
 *
 * @param name as its sender gave it, so never a path to write to; it may be empty
 * @param mediaType safe to put in a header
 */
public record AttachedFile(String name, String mediaType, Bytes content) {
  private static final String UNKNOWN = "application/octet-stream";
  private static final Pattern TYPE = Pattern.compile("[a-z0-9.+-]{1,60}/[a-z0-9.+-]{1,100}");
  private static final Pattern CHARSET = Pattern.compile("charset=\"?([a-z0-9_-]{1,30})");
  private static final Map<String, String> EXTENSIONS =
      Map.ofEntries(
          Map.entry("application/pdf", "pdf"),
          Map.entry("application/xml", "xml"),
          Map.entry("text/xml", "xml"),
          Map.entry("application/zip", "zip"),
          Map.entry("application/rtf", "rtf"),
          Map.entry("application/msword", "doc"),
          Map.entry(
              "application/vnd.openxmlformats-officedocument.wordprocessingml.document", "docx"),
          Map.entry("application/json", "json"),
          Map.entry("application/fhir+json", "json"),
          Map.entry("x-application/hl7-v2+er7", "hl7"),
          Map.entry("text/plain", "txt"),
          Map.entry("text/html", "htm"),
          Map.entry("image/png", "png"),
          Map.entry("image/jpeg", "jpg"),
          Map.entry("image/gif", "gif"),
          Map.entry("image/webp", "webp"),
          Map.entry("image/heic", "heic"),
          Map.entry("image/heif", "heif"),
          Map.entry("image/tiff", "tif"));

  /**
   * Where the stated type is missing, garbled or says nothing, the content and then the name
   * decide.
   */
  public static AttachedFile of(String name, @Nullable String statedType, byte[] content) {
    String stated = requireNonNullElse(statedType, "").toLowerCase(Locale.ROOT);
    String base = stated.replaceFirst("(?s);.*", "").strip();
    if (!TYPE.matcher(base).matches()
        || base.equals(UNKNOWN)
        || base.matches("(multipart|message)/.*")) {
      base = MediaTypes.detect(content).or(() -> byExtension(name)).orElse(UNKNOWN);
    }
    Matcher charset = CHARSET.matcher(stated);
    return new AttachedFile(
        name,
        base.matches("text/(plain|html)") && charset.find()
            ? base + "; charset=" + charset.group(1)
            : base,
        new Bytes(content));
  }

  private static Optional<String> byExtension(String name) {
    return EXTENSIONS.entrySet().stream()
        .filter(entry -> name.toLowerCase(Locale.ROOT).endsWith("." + entry.getValue()))
        .map(Map.Entry::getKey)
        .sorted()
        .findFirst();
  }

  public byte[] bytes() {
    return content.array();
  }

  /** The type without its parameters. */
  public String baseType() {
    return mediaType.replaceFirst(";.*", "");
  }

  /** The ending that a file of this type has, without the dot. */
  public String extension() {
    return EXTENSIONS.getOrDefault(baseType(), "bin");
  }

  /** What to call it in a remark or a refusal. */
  public String label() {
    return name.isEmpty() ? "the " + baseType() + " attachment" : name;
  }
}
