package io.referralgateway.format.hl7v2.read.field;

import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** What the mappers of one message share: the message, its sender, and the content so far. */
public final class MappingContext {
  public final V2Message message;
  public final Partner sender;
  public final CodeTables tables;
  public final Remarks remarks;
  public final TimeMapper times;
  public final CodeMapper codes;
  public final IdentifierMapper identifiers;
  public final DemographicsMapper demographics;
  public final UnmappedFields unmapped = new UnmappedFields();
  public final ResourceSet resources = new ResourceSet();
  public final ServiceRequest request = new ServiceRequest();

  public MappingContext(V2Message message, Partner sender, CodeTables tables, Remarks remarks) {
    this.message = message;
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
    this.times = new TimeMapper(message, sender, remarks);
    this.codes = new CodeMapper(tables, remarks);
    this.identifiers = new IdentifierMapper(message, sender, tables, times, unmapped, remarks);
    this.demographics = new DemographicsMapper(tables, times, unmapped);
    resources.add(Content.REQUEST_ID, request);
  }

  public Reference patient() {
    return Feedback.patient();
  }

  /** Adds a note to the request that is about something else in the chart. */
  public void note(String text) {
    Texts.pieces(text).forEach(piece -> request.addNote().setText(piece));
  }

  public void note(NoteTopic topic, String text) {
    Texts.pieces(text).forEach(piece -> request.addNote(topic.note(piece)));
  }

  /** Adds a resource to the content as supporting information of the request. */
  public void addSupportingInfo(String stem, Resource resource) {
    request.addSupportingInfo(resources.addNext(stem, resource));
  }
}
