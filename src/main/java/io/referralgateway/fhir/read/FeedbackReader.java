package io.referralgateway.fhir.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.Snomed;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Summaries;
import io.referralgateway.referral.Visit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Appointment;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/**
 * Reads a Task's outputs: coded outcomes, a BSeR feedback document, a DiagnosticReport or any
 * resource.
 */
public final class FeedbackReader {
  private final Parcel parcel;
  private final Referral referral;
  private final Remarks remarks;
  private final Importer importer;
  private final Documents documents;
  private final List<Resource> items = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private Visit visit = Visit.NONE;

  private FeedbackReader(Parcel parcel, Partner recipient, Referral referral, Remarks remarks) {
    this.parcel = parcel;
    this.referral = referral;
    this.remarks = remarks;
    this.importer = new Importer(parcel, recipient, true, remarks);
    this.documents =
        new Documents(link -> parcel.fetch(link, Resource.class), this::take, notes::add);
  }

  /** The report with the feedback that the Task's outputs hold. */
  public static ReferralEvent.StatusReported complete(
      ReferralEvent.StatusReported report,
      Parcel parcel,
      Partner recipient,
      Referral referral,
      Remarks remarks) {
    FeedbackReader reader = new FeedbackReader(parcel, recipient, referral, remarks);
    parcel.task().getOutput().forEach(reader::read);
    return new ReferralEvent.StatusReported(
        referral.id(),
        report.placerId(),
        report.patient(),
        report.state(),
        report.coarse(),
        report.reason(),
        Stream.concat(report.notes().stream(), reader.notes.stream()).toList(),
        Feedback.of(reader.items),
        reader.visit,
        report.fillerId());
  }

  private void read(Task.TaskOutputComponent output) {
    if (output.getValue() instanceof Reference link) {
      parcel
          .fetch(link, Resource.class)
          .ifPresentOrElse(
              this::open,
              () -> {
                remarks.add(
                    "Task.output",
                    "it refers to something that is neither in the message, nor hosted, nor on the"
                        + " partner's server");
                notes.add(
                    "The recipient named a report that the gateway could not read. Ask the"
                        + " recipient for it.");
              });
    } else if (output.getValue() instanceof Attachment attachment) {
      attach(attachment, output.getType());
    } else if (!Summaries.value(output.getValue()).isEmpty()) {
      items.add(
          Feedback.outcome(
              output.getValue() instanceof CodeableConcept concept
                  ? concept.copy()
                  : new CodeableConcept().setText(Summaries.value(output.getValue()))));
    } else {
      remarks.add("Task.output", "a value of this type is not passed on");
    }
  }

  private void open(Resource output) {
    if (output instanceof Bundle document) {
      Parcel.resourcesOf(document).stream()
          .filter(Composition.class::isInstance)
          .forEach(
              composition ->
                  requirePatient(((Composition) composition).getSubject(), "Composition"));
      // A feedback document also holds the request and all behind it, so only its sections count.
      documents.unpack(
          document.getType() == Bundle.BundleType.DOCUMENT && document.hasEntry()
              ? document.getEntryFirstRep().getResource()
              : document);
    } else {
      documents.unpack(output);
    }
  }

  private void take(Resource resource) {
    Modifiers.refuse(resource);
    resource.children().stream()
        .filter(child -> child.getName().equals("subject") || child.getName().equals("patient"))
        .flatMap(child -> child.getValues().stream())
        .filter(Reference.class::isInstance)
        .forEach(subject -> requirePatient((Reference) subject, resource.fhirType()));
    if (resource instanceof DiagnosticReport report) {
      report.getPresentedForm().forEach(form -> attach(form, report.getCode()));
      report
          .getResult()
          .forEach(
              result ->
                  parcel
                      .fetch(result, Resource.class)
                      .ifPresentOrElse(
                          documents::unpack,
                          () -> remarks.add("DiagnosticReport.result", "one could not be read")));
      report
          .getConclusionCode()
          .forEach(conclusion -> items.add(Feedback.outcome(conclusion.copy())));
      Optional.ofNullable(report.getConclusion()).ifPresent(notes::add);
    } else if (resource instanceof Appointment appointment) {
      visit =
          new Visit(
              requireNonNullElse(appointment.getIdentifierFirstRep().getValue(), ""),
              Summaries.value(appointment.getStartElement()),
              Summaries.value(appointment.getEndElement()));
    } else if (resource instanceof DocumentReference document) {
      document.getContent().forEach(content -> attach(content.getAttachment(), document.getType()));
    } else if (resource instanceof Observation status
        && status
            .getCode()
            .hasCoding(Snomed.actionStatus().getSystem(), Snomed.actionStatus().getCode())) {
      Optional.of(Summaries.value(status.getValue()))
          .filter(words -> !words.isEmpty() && State.named(words).isEmpty())
          .ifPresent(notes::add);
    } else if ((Documents.isClinical(resource) || resource instanceof Medication)
        && importer.isCarried(resource)) {
      Resource item =
          importer.alone(
              resource,
              link ->
                  link.getReference().contains("Patient/")
                      ? isPatient(link)
                      : parcel.resolve(link, Patient.class).isPresent() && isPatient(link));
      if (item instanceof Observation observation) {
        observation.setSubject(Feedback.patient()).setHasMember(null).setBasedOn(null);
        ((Observation) resource)
            .getHasMember()
            .forEach(member -> parcel.fetch(member, Resource.class).ifPresent(documents::unpack));
      }
      items.add(item);
    }
  }

  /**
   * An attachment by link is read if it is on the partner's server. A link means nothing to the
   * referrer.
   */
  private void attach(Attachment source, CodeableConcept type) {
    Attachment attachment = source.copy();
    if (attachment.getData() == null) {
      parcel
          .fetch(new Reference(attachment.getUrl()), Binary.class)
          .ifPresent(
              binary ->
                  attachment.setData(binary.getData()).setContentType(binary.getContentType()));
    }
    if (attachment.getData() == null) {
      remarks.add("Attachment", "it has no data, and its url is not on the partner's server");
      notes.add(
          "The recipient named a document that the gateway could not read. Ask the recipient for"
              + " it.");
      return;
    }
    attachment
        .setUrl(null)
        .setSize(attachment.getData().length)
        .setHash(null)
        .setContentType(
            requireNonNullElse(attachment.getContentType(), "application/octet-stream"));
    DocumentReference document =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setType(type.copy())
            .setSubject(Feedback.patient());
    document.addContent().setAttachment(attachment);
    items.add(document);
  }

  /** A report on somebody else must never reach the referrer's chart. */
  private void requirePatient(Reference subject, String type) {
    if ((subject.hasReference() || subject.hasIdentifier()) && !isPatient(subject)) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT,
          type + ".subject",
          "this output is not for the referral's patient");
    }
  }

  private boolean isPatient(Reference subject) {
    Reference own = StatusReader.subject(parcel);
    return (subject.hasReference()
            && own.hasReference()
            && Parcel.idOf(subject.getReference()).equals(Parcel.idOf(own.getReference()))
            && parcel.resolve(subject, Patient.class).isEmpty())
        || PatientMatch.same(
            referral,
            parcel.fetch(subject, Patient.class).orElseGet(() -> StatusReader.named(subject)));
  }
}
