package io.referralgateway.direct.cda;

import static java.util.stream.Collectors.joining;

import io.referralgateway.datatype.Oids;
import io.referralgateway.datatype.Timestamps;
import io.referralgateway.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Attached;
import io.referralgateway.referral.Content;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.IdentifierTypes;
import io.referralgateway.referral.Loinc;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Reads one document. Its mappers share what is here. */
public final class CdaReader {
  /** Reason for referral, problems and payers. */
  private static final Set<String> MAPPED =
      Set.of(ReasonMapper.SECTION, ProblemMapper.SECTION, PayerMapper.SECTION);

  final Cda document;
  final Partner sender;
  final CodeTables tables;
  final Remarks remarks;
  final Timestamps times;
  final CdaValues values;
  final ResourceSet resources = new ResourceSet();
  final ServiceRequest request = new ServiceRequest();

  public CdaReader(Cda document, Partner sender, CodeTables tables, Remarks remarks) {
    this.document = document;
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
    this.times =
        new Timestamps(document.root().first("effectiveTime").get("value"), sender, remarks);
    this.values = new CdaValues(document, sender, tables, remarks);
  }

  public Patient patient() {
    return RecordTargetMapper.map(this);
  }

  /** The document itself, byte for byte. */
  public DocumentReference original() {
    CodeableConcept type =
        Cda.follows(document.root(), Cda.REFERRAL_NOTE)
            ? new CodeableConcept(Loinc.REFERRAL_NOTE.coding())
            : values.concept(document.root().first("code"));
    DocumentReference original =
        Attached.document(document.title(), "application/xml", document.file().bytes(), type);
    written().ifPresent(original.getContentFirstRep().getAttachment()::setCreationElement);
    return original;
  }

  /**
   * The document as a request with this id. It is to be called once, and leaves the document itself
   * out.
   */
  public Request request(PlacerId id) {
    resources.add(Content.REQUEST_ID, request);
    Patient patient = patient();
    request
        .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
        .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
        .setSubject(resources.add(Content.PATIENT_ID, patient));
    request
        .addIdentifier()
        .setType(IdentifierTypes.of(IdentifierTypes.PLACER))
        .setValue(id.value())
        .setSystem(Oids.uriOf(id.authority()).orElse(sender.settings().identifierSystem()));
    written().ifPresent(request::setAuthoredOnElement);
    PartyMapper.map(this);
    ReasonMapper.map(this);
    ProblemMapper.map(this);
    PayerMapper.map(this);
    String others =
        document.root().all("component/structuredBody/component/section").stream()
            .filter(section -> !MAPPED.contains(section.first("code").get("code")))
            .map(
                section ->
                    Texts.first(section.first("title").text(), section.first("code").get("code")))
            .collect(joining(", "));
    if (!others.isEmpty()) {
      remarks.add("not mapped", others + "; these are in the attached document");
    }
    return new Request(
        PartyMapper.recipientNames(document), Content.of(resources), Format.DIRECT, "");
  }

  /** A section that has only its narrative goes as a note. */
  void noteIfUncoded(String label, Xml section) {
    if (section.all("entry").isEmpty() && !CdaValues.isNull(section)) {
      Texts.pieces(Texts.labelled(label, Narrative.of(section.first("text"))))
          .forEach(text -> request.addNote().setText(text));
    }
  }

  private Optional<DateTimeType> written() {
    return times.dateTime(document.root().first("effectiveTime").get("value"), "effectiveTime");
  }
}
