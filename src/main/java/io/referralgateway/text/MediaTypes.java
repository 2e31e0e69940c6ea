package io.referralgateway.text;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.tika.mime.MimeType;
import org.apache.tika.mime.MimeTypeException;
import org.apache.tika.mime.MimeTypes;

/**
 * Tells what a file is from its first bytes. Tika is asked about a few types by name, since its
 * search of all that it knows would cost more than reading a referral.
 */
public final class MediaTypes {
  private static final List<MimeType> ATTACHMENTS =
      allNamed(
          "application/pdf",
          "application/rtf",
          "image/png",
          "image/jpeg",
          "image/gif",
          "image/tiff",
          "image/webp",
          "image/heic",
          "image/heif",
          "application/xml",
          "text/html");
  private static final List<MimeType> CONTAINERS =
      allNamed("application/zip", "application/x-tika-msoffice", "application/dicom");

  private MediaTypes() {}

  /**
   * Empty for all but the usual kinds of attachment. A longer look would take a text that quotes
   * one for it.
   */
  public static Optional<String> detect(byte[] bytes) {
    return among(ATTACHMENTS, bytes, 16);
  }

  /** The type of a PDF or a picture, such as a fax service makes. Empty for anything else. */
  public static Optional<String> ofScan(byte[] bytes) {
    return detect(bytes).filter(type -> type.matches("application/pdf|image/.*"));
  }

  /** Also for ZIP, Office's files and DICOM. */
  public static boolean startsAFile(byte[] bytes) {
    return detect(bytes).isPresent() || among(CONTAINERS, bytes, 132).isPresent();
  }

  private static Optional<String> among(List<MimeType> types, byte[] bytes, int length) {
    byte[] start = Arrays.copyOf(bytes, Math.min(bytes.length, length));
    return types.stream().filter(type -> type.matches(start)).findFirst().map(MimeType::getName);
  }

  private static List<MimeType> allNamed(String... names) {
    return Arrays.stream(names).map(MediaTypes::named).toList();
  }

  private static MimeType named(String name) {
    try {
      return MimeTypes.getDefaultMimeTypes().forName(name);
    } catch (MimeTypeException e) {
      throw new IllegalArgumentException(name, e);
    }
  }
}
