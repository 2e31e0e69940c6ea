package io.referralgateway.format.cda.read;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.referral.usecase.UseCaseData;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Reads one document. Its mappers share what is here. */
public final class CdaReader {

  final CdaDocument document;
  final Partner sender;
  final CodeTables tables;
  final Remarks remarks;
  final Timestamps times;
  final CdaValues values;
  final CdaDemographics demographics;
  final ResourceSet resources = new ResourceSet();
  final ServiceRequest request = new ServiceRequest();

  public CdaReader(CdaDocument document, Partner sender, CodeTables tables, Remarks remarks) {
    this.document = document;
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
    this.times =
        new Timestamps(document.root().first("effectiveTime").get("value"), sender, remarks);
    this.values = new CdaValues(document, sender, tables, times, remarks);
    this.demographics = new CdaDemographics(values);
  }

  public Patient patient() {
    return RecordTargetMapper.map(this);
  }

  /** The document itself, byte for byte. */
  public DocumentReference original() {
    CodeableConcept type =
        CdaDocument.follows(document.root(), CdaDocument.REFERRAL_NOTE)
            ? new CodeableConcept(Loinc.REFERRAL_NOTE.coding())
            : values.concept(document.root().first("code"));
    DocumentReference original =
        AttachedDocuments.document(
            document.title(), "application/xml", document.file().bytes(), type);
    written().ifPresent(original.getContentFirstRep().getAttachment()::setCreationElement);

    SecurityLabels.add(
        original,
        document.root().descendants().stream()
            .flatMap(element -> CdaLabels.on(element).stream())
            .toList());
    if (isWithdrawn()) {
      original.setStatus(Enumerations.DocumentReferenceStatus.ENTEREDINERROR);
    } else if (document.isCorrection()) {
      original.setDocStatus(DocumentReference.ReferredDocumentStatus.AMENDED);
    }
    return original;
  }

  /**
   * The document as a request with this id. It is to be called once, and leaves the document itself
   * out.
   */
  public Request request(PlacerId id) {
    if (isWithdrawn()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "statusCode",
          "the document is withdrawn, so it is no referral");
    }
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
        .setSystem(Oids.uriOf(id.authority()).orElse(sender.organisation().identifierSystem()));
    written().ifPresent(request::setAuthoredOnElement);
    PartyMapper.map(this);
    ReasonMapper.map(this);
    PayerMapper.map(this);
    new SectionMapper(this).map();
    List<String> recipientNames = PartyMapper.recipientNames(this);
    List<Coding> labels = CdaLabels.on(document.root());
    SecurityLabels.add(request, labels);
    document
        .sections(ReasonMapper.SECTION)
        .forEach(section -> SecurityLabels.add(request, CdaLabels.on(section)));
    resources
        .all()
        .forEach(resource -> SecurityLabels.add(resource, SecurityLabels.restricting(labels)));
    resources.all().forEach(CdaReader::nameCodes);
    UnreadElements.report(document, remarks);
    return new Request(recipientNames, Content.of(resources), Format.MIME, "");
  }

  /**
   * The results in a recipient's report that these items ask for, each standing alone. It is to be
   * called once.
   */
  public List<Resource> results(List<DataItem> items) {
    if (items.isEmpty() || isWithdrawn()) {
      return List.of();
    }
    new SectionMapper(this).map();
    List<Statement> statements =
        resources.all(Observation.class).stream()
            .map(new StatementReader(resources, Instant.now())::read)
            .toList();
    List<Resource> results =
        UseCaseData.select(items, statements, resources).found().stream()
            .flatMap(found -> found.statements().stream())
            .map(Statement::source)
            .distinct()
            .toList();
    results.forEach(CdaReader::nameCodes);
    results.forEach(
        result ->
            SecurityLabels.add(result, SecurityLabels.restricting(CdaLabels.on(document.root()))));
    return results;
  }

  /** Adds a resource as supporting information of the request. */
  @CanIgnoreReturnValue
  Reference addSupportingInfo(Resource resource, List<Coding> labels) {
    SecurityLabels.add(resource, SecurityLabels.restricting(labels));
    Reference link = resources.addNext(Content.DOCUMENT_ENTRY, resource);
    request.addSupportingInfo(link);
    return link.copy();
  }

  private static void nameCodes(Resource resource) {
    ElementWalker.within(resource, CodeableConcept.class).forEach(CodeNames::inText);
  }

  private boolean isWithdrawn() {
    return document.root().first("statusCode").get("code").matches("nullified|obsolete|cancelled");
  }

  private Optional<DateTimeType> written() {
    return times.dateTime(document.root().first("effectiveTime").get("value"), "effectiveTime");
  }
}
