package io.referralgateway.translate;

import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.text.Bytes;
import java.util.List;

/**
 * What a recipient would get.
 *
 * @param text of a package or a mail, its v2 message or else its C-CDA
 * @param extension that of a file in its format, without the dot
 */
public record Translation(
    String text, String extension, Bytes file, List<Finding> findings, List<String> remarks) {
  Translation(String text, String extension, List<Finding> findings, List<String> remarks) {
    this(text, extension, Bytes.of(text), findings, remarks);
  }

  /** What keeps it from being sent. */
  public List<Finding> errors() {
    return Finding.errors(findings);
  }
}
