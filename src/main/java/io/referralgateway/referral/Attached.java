package io.referralgateway.referral;

import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Resource;

/** The files that go with a referral or come back with its feedback. */
public final class Attached {
  private Attached() {}

  /** Whether a resource is nothing but files that hold, so that it can travel as those. */
  public static boolean isFile(Resource resource) {
    return resource instanceof DocumentReference document
        && Summaries.withdrawal(document).isEmpty()
        && document.hasContent()
        && document.getContent().stream()
            .allMatch(content -> content.getAttachment().getData() != null);
  }

  public static DocumentReference document(
      String title, String mediaType, byte[] bytes, CodeableConcept type) {
    DocumentReference document =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(Feedback.patient())
            .setType(type);
    document
        .addContent()
        .getAttachment()
        .setContentType(mediaType)
        .setData(bytes)
        .setSize(bytes.length)
        .setTitle(title.isEmpty() ? null : title);
    return document;
  }
}
