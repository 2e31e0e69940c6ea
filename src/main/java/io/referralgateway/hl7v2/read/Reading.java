package io.referralgateway.hl7v2.read;

import io.referralgateway.hl7v2.SegmentGroup;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Content;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** What the mappers of one message share: the message, its sender, and the content so far. */
final class Reading {
  final V2Message message;
  final Partner sender;
  final CodeTables tables;
  final Remarks remarks;
  final Times times;
  final Codes codes;
  final Identifiers identifiers;
  final Demographics demographics;
  final Unmapped unmapped = new Unmapped();
  final ResourceSet resources = new ResourceSet();
  final ServiceRequest request = new ServiceRequest();

  Reading(V2Message message, Partner sender, CodeTables tables, Remarks remarks) {
    this.message = message;
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
    this.times = new Times(message, sender, remarks);
    this.codes = new Codes(tables, remarks);
    this.identifiers = new Identifiers(message, sender, tables, times, unmapped, remarks);
    this.demographics = new Demographics(tables, times, unmapped);
    resources.add(Content.REQUEST_ID, request);
  }

  Reference patient() {
    return Feedback.patient();
  }

  void note(String text) {
    Texts.pieces(text).forEach(piece -> request.addNote().setText(piece));
  }

  /** Adds a resource to the content as supporting information of the request. */
  void support(String stem, Resource resource) {
    request.addSupportingInfo(resources.addNext(stem, resource));
  }

  /** Leaves out a statement that its action code deletes. Its notes may be the message's own. */
  void leaveOutDeleted(SegmentGroup group, int actionField) {
    group.head().skip(group.head().filled().toArray());
    note(NoteMapper.textOf(this, group));
    remarks.add(group.head().place(actionField), "the action code deletes one, so it is left out");
  }
}
