package io.referralgateway.referral;

import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;

/** The files that go with a referral or come back with its feedback. */
public final class AttachedDocuments {
  private AttachedDocuments() {}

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
