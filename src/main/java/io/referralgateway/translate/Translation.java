package io.referralgateway.translate;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.plain.PlainWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Remarks;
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

  static Translation inPlainJson(
      Referral referral,
      Partner reader,
      Partner referrer,
      Partner recipient,
      Setup setup,
      Remarks remarks) {
    String text =
        new PlainWriter(referral, reader, setup.settings().baseUrl().orElse(""))
            .write(referrer, recipient, remarks)
            .toPrettyString();
    return new Translation(text + "\n", "json", List.of(), remarks.lines());
  }

  /** What keeps it from being sent. */
  public List<Finding> errors() {
    return Finding.errors(findings);
  }
}
