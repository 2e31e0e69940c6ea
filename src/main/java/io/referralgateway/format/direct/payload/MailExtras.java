package io.referralgateway.format.direct.payload;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.cda.read.CdaReader;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Adds a mail's text and files to the event that its message or its main document gives. */
record MailExtras(
    ParsedMail mail, MailContents contents, Partner sender, CodeTables tables, Remarks remarks) {
  private static final String ID = "enclosed";
  private static final String NOTE = "From the mail: ";

  /** The files that came with the earlier mails of a request. */
  static List<AttachedFile> filesOf(Request request) {
    return request.content().open().all(DocumentReference.class).stream()
        .filter(document -> document.getIdPart().startsWith(ID))
        .map(document -> document.getContentFirstRep().getAttachment())
        .map(
            file ->
                AttachedFile.of(
                    requireNonNullElse(file.getTitle(), ""), file.getContentType(), file.getData()))
        .toList();
  }

  static List<String> notesOf(Request request) {
    return request.content().open().only(ServiceRequest.class).getNote().stream()
        .map(Annotation::getText)
        .filter(text -> text != null && text.startsWith(NOTE))
        .toList();
  }

  /**
   * {@code own} is the gateway's address that the mail went to. An alias there outranks any name
   * within.
   */
  Request complete(Request request, String own, List<String> earlierNotes) {
    ResourceSet resources = request.content().open();
    ServiceRequest order = resources.only(ServiceRequest.class);
    List<String> names = new ArrayList<>(request.recipientNames());
    List<DocumentReference> files = files(resources.only(Patient.class));
    boolean isV2 = request.format() == Format.HL7V2;
    if (isV2 && !contents.documents().isEmpty()) {
      CdaDocument main =
          contents.documents().stream()
              .filter(each -> each.meaning(tables).filter("request"::equals).isPresent())
              .findFirst()
              .orElse(contents.documents().get(0));
      Request stated = reader(main, remarks).request(main.referralId());
      CdaEnrichment.fill(resources, stated.content().open());
      names.addAll(stated.recipientNames());
    }
    if (contents.documents().size() > (request.format() == Format.FHIR ? 0 : 1)) {
      remarks.add(
          "not mapped", "the entries of a further C-CDA; these are in the attached document");
    }
    List<Bytes> present =
        resources.all(DocumentReference.class).stream().map(MailExtras::bytesOf).toList();
    files.stream()
        .filter(file -> !present.contains(bytesOf(file)))
        .forEach(file -> order.addSupportingInfo(resources.addNext(ID, file)));
    Stream.concat(earlierNotes.stream(), text().stream().map(piece -> NOTE + piece))
        .distinct()
        .forEach(text -> order.addNote(NoteTopic.REQUEST.note(text)));
    SecurityLabels.add(order, contents.labels());
    resources
        .all()
        .forEach(
            resource ->
                SecurityLabels.add(resource, SecurityLabels.restricting(contents.labels())));
    MailHeaders headers = mail.headers();
    return new Request(
        Stream.concat(Stream.of(own).filter(address -> !address.isEmpty()), names.stream())
            .distinct()
            .toList(),
        Content.of(resources),
        Format.MIME,
        new ReferrerMail(
                headers.from(), own, headers.messageId(), isV2 ? request.referrerView() : "")
            .view());
  }

  ReferralEvent.StatusReported complete(ReferralEvent.StatusReported report, Patient patient) {
    List<DataItem> wanted =
        sender.organisation().services().stream()
            .flatMap(
                service ->
                    Optional.ofNullable(service.useCase())
                        .flatMap(tables.useCases()::byId)
                        .stream())
            .flatMap(useCase -> useCase.feedback().stream())
            .toList();
    List<Resource> items = new ArrayList<>(report.feedback().items());
    List<DocumentReference> files = files(patient);
    contents
        .documents()
        .forEach(document -> items.addAll(reader(document, new Remarks()).results(wanted)));
    items.addAll(files);
    items.forEach(item -> SecurityLabels.add(item, SecurityLabels.restricting(contents.labels())));
    if (!contents.documents().isEmpty()) {
      remarks.add(
          "not mapped",
          "the entries of a report's C-CDA"
              + (wanted.isEmpty() ? "" : ", but for its programme's results")
              + "; these are in the attached document");
    }
    return report.with(text(), items);
  }

  ReferralEvent.CancellationAsked complete(ReferralEvent.CancellationAsked asked) {
    if (!contents.documents().isEmpty() || !contents.others().isEmpty()) {
      remarks.add("attachments", "a cancellation carries no files, so they are not passed on");
    }
    return new ReferralEvent.CancellationAsked(
        asked.placerId(),
        asked.patient(),
        asked.reason() != null ? asked.reason() : text().stream().findFirst().orElse(null),
        asked.inError());
  }

  /** A document on somebody else must never travel with this patient's referral. */
  private List<DocumentReference> files(Patient patient) {
    List<DocumentReference> files = new ArrayList<>();
    for (CdaDocument document : contents.documents()) {
      CdaReader reader = reader(document, new Remarks());
      if (!PatientMatch.same(patient, reader.patient())
          && !Fhir.json(patient.copy().setId((String) null)).equals(Fhir.json(reader.patient()))) {
        throw new Refusal(
            Refusal.Kind.WRONG_PATIENT,
            "recordTarget",
            document.file().label() + " is about another patient than the rest of the mail");
      }
      files.add(reader.original());
    }
    contents
        .others()
        .forEach(
            file ->
                files.add(
                    AttachedDocuments.document(
                        StringUtils.abbreviate(file.name(), 250),
                        file.mediaType(),
                        file.bytes(),
                        new CodeableConcept())));
    return files;
  }

  /** The subject that XDM prescribes says nothing to a reader. */
  private List<String> text() {
    String subject = mail.headers().subject();
    return Texts.pieces(
        Texts.join("\n", subject.contains("XDM/1.0/DDM") ? "" : subject, mail.text()));
  }

  private CdaReader reader(CdaDocument document, Remarks into) {
    return new CdaReader(document, sender, tables, into);
  }

  private static Bytes bytesOf(DocumentReference document) {
    return new Bytes(
        requireNonNullElse(document.getContentFirstRep().getAttachment().getData(), new byte[0]));
  }
}
