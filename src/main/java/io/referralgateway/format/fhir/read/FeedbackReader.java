package io.referralgateway.format.fhir.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.Snomed;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Appointment;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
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
  private final IncomingBundle incoming;
  private final Referral referral;
  private final Remarks remarks;
  private final ResourceImporter importer;
  private final DocumentUnpacker documents;
  private final OutputPatientCheck subjects;
  private final List<Resource> items = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private Visit visit = Visit.NONE;

  private FeedbackReader(
      IncomingBundle incoming, Partner recipient, Referral referral, Remarks remarks) {
    this.incoming = incoming;
    this.referral = referral;
    this.remarks = remarks;
    this.subjects = new OutputPatientCheck(incoming, referral);
    this.importer = new ResourceImporter(incoming, recipient, true, remarks);
    this.documents =
        new DocumentUnpacker(
            link -> incoming.fetch(link, Resource.class), this::take, notes::add, remarks);
  }

  /** The report with the feedback that the Task's outputs hold. */
  public static ReferralEvent.StatusReported complete(
      ReferralEvent.StatusReported report,
      IncomingBundle incoming,
      Partner recipient,
      Referral referral,
      Remarks remarks) {
    FeedbackReader reader = new FeedbackReader(incoming, recipient, referral, remarks);
    incoming.task().getOutput().forEach(reader::read);
    incoming.unreferencedEntries().forEach(reader::readUnlinked);
    reader.label();
    reader.report();
    return new ReferralEvent.StatusReported(
        referral.id(),
        report.placerId(),
        report.patient(),
        report.state(),
        report.coarse(),
        report.reason(),
        Stream.concat(report.notes().stream(), reader.notes.stream()).toList(),
        Feedback.of(reader.items),
        report.visit().held() ? report.visit() : reader.visit,
        report.fillerId(),
        "");
  }

  /** A security label that the Task only repeats from the request is not added to the feedback. */
  private void label() {
    List<Coding> labels = SecurityLabels.restricting(SecurityLabels.on(incoming.task()));
    items.forEach(item -> SecurityLabels.add(item, labels));
    if (!labels.isEmpty()
        && !referral.labels().stream()
            .map(SecurityLabels::words)
            .toList()
            .containsAll(labels.stream().map(SecurityLabels::words).toList())) {
      notes.add("Confidentiality: " + SecurityLabels.words(labels));
    }
  }

  /** The rest of the Task is the referrer's, and only repeats the request. */
  private void report() {
    CarriedElements.report(
        "not mapped",
        ElementWalker.populated(incoming.task()).stream()
            .filter(element -> element.name().matches("executionPeriod|input|extension"))
            .map(element -> "Task." + element.name())
            .collect(Collectors.toSet()),
        remarks);
  }

  private void read(Task.TaskOutputComponent output) {
    if (output.getValue() instanceof Reference link) {
      incoming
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
      attach(
          attachment,
          new DocumentReference()
              .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
              .setType(output.getType().copy()));
    } else if (!ValueWords.PLAIN.of(output.getValue()).isEmpty()) {
      items.add(
          Feedback.outcome(
              output.getValue() instanceof CodeableConcept concept
                  ? concept.copy()
                  : new CodeableConcept().setText(ValueWords.PLAIN.of(output.getValue()))));
    } else {
      remarks.add("Task.output", "a value of this type is not passed on");
    }
  }

  /**
   * BSeR lets a message have its feedback beside the Task. Anything else there may be about
   * anything.
   */
  private void readUnlinked(Resource entry) {
    Reference focus = incoming.task().getFocus();
    boolean answersRequest =
        ElementWalker.values(entry, "basedOn").stream()
            .anyMatch(
                link ->
                    link instanceof Reference request
                        && request.hasReference()
                        && focus.hasReference()
                        && IncomingBundle.idOf(request.getReference())
                            .equals(IncomingBundle.idOf(focus.getReference())));
    if (answersRequest || isActivityStatus(entry)) {
      open(entry);
    } else {
      remarks.add(
          "Bundle.entry",
          "a "
              + entry.fhirType()
              + " that is neither an output of the Task nor based on its request is not passed on");
    }
  }

  private static boolean isActivityStatus(Resource resource) {
    return resource instanceof Observation status
        && status
            .getCode()
            .hasCoding(Snomed.actionStatus().getSystem(), Snomed.actionStatus().getCode());
  }

  private void open(Resource output) {
    if (output instanceof Bundle document) {
      IncomingBundle.resourcesOf(document).stream()
          .filter(Composition.class::isInstance)
          .forEach(
              composition ->
                  subjects.requirePatient(((Composition) composition).getSubject(), "Composition"));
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
    resource.children().stream()
        .filter(child -> child.getName().equals("subject") || child.getName().equals("patient"))
        .flatMap(child -> child.getValues().stream())
        .filter(Reference.class::isInstance)
        .forEach(subject -> subjects.requirePatient((Reference) subject, resource.fhirType()));
    boolean understood = Qualifiers.notUnderstood(resource).isEmpty();
    if (resource instanceof DiagnosticReport report && understood) {
      unpack(report);
    } else if (resource instanceof Appointment appointment) {
      if (!understood || appointment.getStatus() == Appointment.AppointmentStatus.ENTEREDINERROR) {
        remarks.add(
            "Appointment",
            "it is withdrawn, or has a qualifier that is not understood, so it is left out");
        return;
      }
      AppointmentReader reader = new AppointmentReader(appointment, incoming);
      notes.addAll(reader.notes());
      visit =
          reader.isFulfilled() && TaskStateReader.read(incoming.task()) == State.IN_PROGRESS
              ? Visit.HELD
              : reader.visit();
    } else if (resource instanceof DocumentReference document) {
      DocumentReference described =
          ((DocumentReference) alone(document)).setContent(null).setSubject(null);
      document.getContent().forEach(content -> attach(content.getAttachment(), described.copy()));
    } else if (resource instanceof Observation status
        && StatementReader.alone(status).qualifiers().isEmpty()
        && isActivityStatus(status)) {
      Optional.of(ValueWords.PLAIN.of(status.getValue()))
          .filter(words -> !words.isEmpty() && State.named(words).isEmpty())
          .ifPresent(notes::add);
    } else if ((DocumentUnpacker.isClinical(resource) || resource instanceof Medication)
        && importer.isCarried(resource)) {
      Resource item = alone(resource);
      items.add(item);
      if (item instanceof Observation observation) {
        observation.setSubject(Feedback.patient()).setHasMember(null).setBasedOn(null);
        members(
            ((Observation) resource).getHasMember(),
            observation,
            Fhir.words(observation.getCode()));
      }
    }
  }

  private Resource alone(Resource resource) {
    return importer.alone(
        resource,
        link ->
            link.getReference().contains("Patient/")
                ? subjects.isPatient(link)
                : incoming.resolve(link, Patient.class).isPresent() && subjects.isPatient(link));
  }

  /**
   * A report is passed on as its parts, so each of those has to say what the report's status does.
   */
  private void unpack(DiagnosticReport report) {
    Statement whole = StatementReader.alone(report);
    boolean withdrawn = whole.is(Effect.WITHDRAWN);
    // A partial report is complete as far as it goes.
    boolean preliminary = whole.is(Effect.PROVISIONAL) && !whole.has("partial");
    boolean corrected = whole.has("amended") || whole.has("corrected");
    int first = items.size();
    for (Attachment form : report.getPresentedForm()) {
      attach(
          form,
          new DocumentReference()
              .setStatus(
                  withdrawn
                      ? Enumerations.DocumentReferenceStatus.ENTEREDINERROR
                      : Enumerations.DocumentReferenceStatus.CURRENT)
              .setDocStatus(
                  preliminary
                      ? DocumentReference.ReferredDocumentStatus.PRELIMINARY
                      : corrected ? DocumentReference.ReferredDocumentStatus.AMENDED : null)
              .setType(report.getCode().copy()));
    }
    members(report.getResult(), report, "");
    for (CodeableConcept conclusion : report.getConclusionCode()) {
      items.add(
          Feedback.outcome(conclusion.copy())
              .setStatus(
                  withdrawn
                      ? Observation.ObservationStatus.ENTEREDINERROR
                      : preliminary
                          ? Observation.ObservationStatus.PRELIMINARY
                          : corrected
                              ? Observation.ObservationStatus.CORRECTED
                              : Observation.ObservationStatus.FINAL));
    }
    items.subList(first, items.size()).forEach(item -> SecurityLabels.add(item, whole.labels()));
    if (report.hasConclusion()) {
      notes.add(
          report.getConclusion()
              + (withdrawn || preliminary || corrected ? " (" + whole.qualifierWords() + ")" : ""));
    }
  }

  /** Each item stands alone, so a result names its group in a note. */
  private void members(List<Reference> links, Resource whole, String name) {
    int first = items.size();
    links.forEach(
        link ->
            incoming
                .fetch(link, Resource.class)
                .ifPresentOrElse(
                    documents::unpack,
                    () -> remarks.add(whole.fhirType(), "one of its results could not be read")));
    boolean withdrawn = StatementReader.alone(whole).has("entered-in-error");
    for (Resource member : items.subList(first, items.size())) {
      if (member instanceof Observation result) {
        result.setStatus(
            withdrawn ? Observation.ObservationStatus.ENTEREDINERROR : result.getStatus());
        result.addNote().setText(ValueWords.around(Feedback.PART_OF, name, ""));
      }
    }
  }

  /**
   * An attachment by link is read if it is on the partner's server. A link means nothing to the
   * referrer.
   */
  private void attach(Attachment source, DocumentReference document) {
    Attachment attachment = source.copy();
    if (attachment.getData() == null) {
      incoming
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
    if (document.getStatus() == null && !document.hasModifierExtension()) {
      document.setStatus(Enumerations.DocumentReferenceStatus.CURRENT);
    }
    document.setSubject(Feedback.patient()).addContent().setAttachment(attachment);
    items.add(document);
  }
}
