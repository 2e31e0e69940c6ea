package io.referralgateway.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Map;
import java.util.Optional;

/** Tells what a file is from its first bytes. */
public final class MediaTypes {
  /** The first bytes of a file, as Latin-1. */
  private static final Map<String, String> SIGNATURES =
      Map.of(
          "%PDF-", "application/pdf",
          "{\\rtf", "application/rtf",
          "\u0089PNG", "image/png",
          "\u00ff\u00d8\u00ff", "image/jpeg",
          "GIF8", "image/gif",
          "II*\0", "image/tiff",
          "MM\0*", "image/tiff",
          "<?xml", "application/xml",
          "<html", "text/html",
          "<!DOCTYPE html", "text/html");

  private MediaTypes() {}

  public static Optional<String> detect(byte[] bytes) {
    String start = new String(bytes, 0, Math.min(bytes.length, 16), ISO_8859_1);
    return SIGNATURES.entrySet().stream()
        .filter(
            signature ->
                start.regionMatches(true, 0, signature.getKey(), 0, signature.getKey().length()))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  /** The type of a PDF or a picture, such as a fax service makes. Empty for anything else. */
  public static Optional<String> ofScan(byte[] bytes) {
    return detect(bytes).filter(type -> type.matches("application/pdf|image/.*"));
  }

  /**
   * Also for formats whose first bytes do not tell their type: ZIP, Office's older files, and
   * DICOM.
   */
  public static boolean startsAFile(byte[] bytes) {
    String start = new String(bytes, 0, Math.min(bytes.length, 132), ISO_8859_1);
    return detect(bytes).isPresent()
        || start.startsWith("PK\3\4")
        || start.startsWith("\u00d0\u00cf\u0011\u00e0")
        || start.startsWith("DICM", 128);
  }
}
