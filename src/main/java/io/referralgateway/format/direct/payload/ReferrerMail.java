package io.referralgateway.format.direct.payload;

import com.google.common.base.Splitter;
import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Request;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.DocumentReference;

/**
 * How a Direct referrer knows its referral: by its mail, and by the v2 message that was in it.
 *
 * @param to the gateway's address that it wrote to
 * @param v2 empty where it sent none
 */
public record ReferrerMail(String from, String to, String messageId, String v2) {
  /** A referrer that asked in another format, and has since changed to Direct, has sent no mail. */
  public static ReferrerMail of(Request request) {
    if (request.format() != Format.MIME) {
      return new ReferrerMail("", "", "", "");
    }
    List<String> parts = Splitter.on('\n').limit(4).splitToList(request.referrerView());
    return new ReferrerMail(parts.get(0), parts.get(1), parts.get(2), parts.get(3));
  }

  /**
   * The form in which this is stored. Line feeds separate the parts, since no header's value has
   * one.
   */
  String view() {
    return String.join("\n", from, to, messageId, v2);
  }

  /** A fingerprint of the C-CDAs of a request that was mailed as nothing but documents. */
  public static Optional<String> documentsOf(Request request) {
    if (request.format() != Format.MIME || !of(request).v2().isEmpty()) {
      return Optional.empty();
    }
    return request.content().open().all(DocumentReference.class).stream()
        .map(document -> document.getContentFirstRep().getAttachment().getData())
        .filter(bytes -> bytes != null && CdaDocument.looksLike(bytes))
        .map(Digest::of)
        .sorted()
        .reduce(String::concat);
  }
}
