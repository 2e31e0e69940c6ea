package io.referralgateway.text;

import java.util.Arrays;
import java.util.Optional;
import org.apache.tika.Tika;

/** Tells what a file is from its first bytes. */
public final class MediaTypes {
  private static final Tika TIKA = new Tika();

  private MediaTypes() {}

  /**
   * Empty for all but the usual kinds of attachment. A longer look would take a text that quotes
   * one for it.
   */
  public static Optional<String> detect(byte[] bytes) {
    return among(bytes, 16, "application/(pdf|rtf|xml)|image/(png|jpeg|gif|tiff)|text/html");
  }

  /** The type of a PDF or a picture, such as a fax service makes. Empty for anything else. */
  public static Optional<String> ofScan(byte[] bytes) {
    return detect(bytes).filter(type -> type.matches("application/pdf|image/.*"));
  }

  /** Also for ZIP, Office's files and DICOM. */
  public static boolean startsAFile(byte[] bytes) {
    return detect(bytes).isPresent()
        || among(bytes, 132, "application/(zip|dicom|x-tika-(msoffice|ooxml)|vnd.oasis.*|epub.zip)")
            .isPresent();
  }

  private static Optional<String> among(byte[] bytes, int length, String types) {
    return Optional.of(TIKA.detect(Arrays.copyOf(bytes, Math.min(bytes.length, length))))
        .filter(type -> type.matches(types));
  }
}
