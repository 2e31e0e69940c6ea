package io.referralgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.CsvExport;
import io.referralgateway.text.MediaTypes;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.http.ContentDisposition;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;

/**
 * Sends a file so that a browser saves it and never shows it. Its sender has no say in its name or
 * its type.
 */
public final class Downloads {
  private Downloads() {}

  public static ResponseEntity<byte[]> of(String stem, AttachedFile file) {
    return of(stem + "." + file.extension(), file.content());
  }

  /** A message, with the ending that its content calls for. */
  public static ResponseEntity<byte[]> ofMessage(String stem, Bytes message) {
    return of(stem + "." + extensionOf(message), message);
  }

  public static String extensionOf(Bytes message) {
    String start =
        new String(message.array(), 0, Math.min(message.array().length, 64), UTF_8)
            .replace("\uFEFF", "")
            .stripLeading();
    return start.matches("(?s)(MSH|FHS|BHS)\\W.*")
        ? "hl7"
        : start.startsWith("{")
            ? "json"
            : start.startsWith("<")
                ? "xml"
                : MediaTypes.ofScan(message.array()).isEmpty() && Mime.looksLike(message.array())
                    ? "eml"
                    : AttachedFile.of(
                            "",
                            MediaTypes.ofScan(message.array()).orElse("application/x-unknown"),
                            message.array())
                        .extension();
  }

  /** Starts the download of a spreadsheet with this name. */
  public static CsvExport csv(HttpServletResponse response, String name) throws IOException {
    response.setContentType("text/csv;charset=utf-8");
    response.setHeader("Content-Disposition", disposition(name));
    return new CsvExport(response.getOutputStream());
  }

  public static String disposition(String name) {
    return ContentDisposition.attachment().filename(name).build().toString();
  }

  public static ResponseEntity<byte[]> of(String name, Bytes content) {
    return ResponseEntity.ok()
        .contentType(MediaType.APPLICATION_OCTET_STREAM)
        .header(HttpHeaders.CONTENT_DISPOSITION, disposition(name))
        .body(content.array());
  }
}
