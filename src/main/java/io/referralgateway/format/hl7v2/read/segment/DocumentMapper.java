package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.AttachmentMapper;
import io.referralgateway.format.hl7v2.read.field.DemographicsMapper;
import io.referralgateway.format.hl7v2.read.field.EncapsulatedData;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;

/** The files in OBX segments as DocumentReferences. */
record DocumentMapper(MappingContext context, Segment obr) {
  /** The segments have the same OBX-3, and each file may be cut over several of them. */
  void files(List<SegmentGroup> segments) {
    boolean numbered = segments.stream().allMatch(each -> each.head().get(4).matches("\\d{1,9}"));
    List<EncapsulatedData> pieces = new ArrayList<>();
    Set<SegmentGroup> holders = new LinkedHashSet<>();
    for (SegmentGroup each :
        segments.stream()
            .sorted(
                Comparator.comparing(group -> numbered ? Integer.parseInt(group.head().get(4)) : 0))
            .toList()) {
      for (Field value : each.head().repeats(5)) {
        EncapsulatedData piece = EncapsulatedData.of(value);
        if (!pieces.isEmpty() && !AttachmentMapper.continues(pieces, piece)) {
          document(List.copyOf(holders), AttachmentMapper.of(pieces, context));
          pieces.clear();
          holders.clear();
        }
        pieces.add(piece);
        holders.add(each);
      }
    }
    document(List.copyOf(holders), AttachmentMapper.of(pieces, context));
  }

  /** The last piece has the status, since some senders call the earlier ones preliminary. */
  void document(List<SegmentGroup> segments, Attachment attachment) {
    Segment obx = segments.get(0).head();
    segments.forEach(each -> each.head().skip(11, 14));
    DocumentReference document =
        new DocumentReference()
            .setSubject(context.patient())
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT);
    List<Annotation> warnings = new ArrayList<>();
    switch (ResultMapper.status(context, obr, segments.get(segments.size() - 1).head(), warnings)) {
      case ENTEREDINERROR, CANCELLED ->
          document.setStatus(Enumerations.DocumentReferenceStatus.ENTEREDINERROR);
      case PRELIMINARY, REGISTERED ->
          document.setDocStatus(DocumentReference.ReferredDocumentStatus.PRELIMINARY);
      case AMENDED, CORRECTED ->
          document.setDocStatus(DocumentReference.ReferredDocumentStatus.AMENDED);
      default -> warnings.forEach(warning -> document.setDescription(warning.getText()));
    }
    // OBX-3 often names only the display format, and OBR-4 the kind of document.
    CodeableConcept own = context.codes.concept(obx, 3);
    boolean ownIsCoded = own.getCoding().stream().anyMatch(Coding::hasSystem);
    document.setType(ownIsCoded || obr.field(4).isEmpty() ? own : context.codes.concept(obr, 4));
    obx.repeats(16).forEach(author -> document.addAuthor(DemographicsMapper.person(author)));
    attachment.setTitle(Texts.orNull(Fhir.words(document.getType())));
    ResultMapper.time(context, obr, obx).ifPresent(attachment::setCreationElement);
    document.addContent().setAttachment(attachment);
    context.note(
        NoteTopic.ATTACHMENT,
        Texts.labelled("On the attached document: ", ResultMapper.notes(context, segments)));
    context.addSupportingInfo("document", document);
  }
}
