package io.referralgateway.format.fhir.read;

import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.privacy.ConsentGap;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Reads a recipient's Task as its report on a referral. */
public final class StatusReader {
  private StatusReader() {}

  /** The report without its outputs, which are read only once the referral is known. */
  public static ReferralEvent.StatusReported read(IncomingBundle incoming) {
    Task task = incoming.task();
    ModifierCheck.refuse(task);
    List<Identifier> identifiers = identifiers(incoming);
    String reason = Fhir.words(task.getStatusReason());
    List<String> notes = new ArrayList<>();
    TaskStateReader.detail(task).ifPresent(notes::add);
    task.getNote().stream()
        .filter(
            note ->
                note.getText() != null
                    && !note.getText().equals(ReferralWriter.CHANGE_NOTE)
                    && !ConsentGap.isNotice(note.getText())
                    && !PatientAnswer.isNote(note.getText()))
        .map(note -> signed(note, incoming))
        .forEach(notes::add);
    return new ReferralEvent.StatusReported(
        task.getIdPart(),
        placerId(incoming).orElse(null),
        patient(incoming),
        TaskStateReader.read(task),
        false,
        reason.isEmpty() ? null : reason,
        notes,
        Feedback.NONE,
        TaskStateReader.isVisitHeld(task) ? Visit.HELD : Visit.NONE,
        IdentifierTypes.find(identifiers, IdentifierTypes.FILLER)
            .map(Identifier::getValue)
            .orElse(null),
        "");
  }

  /**
   * A note names its author only if that is not the recipient's organisation. It keeps its time,
   * which tells it from another note with the same words.
   */
  private static String signed(Annotation note, IncomingBundle incoming) {
    ValueWords words = incoming.words();
    boolean byOrganization =
        note.getAuthor() instanceof Reference link
            && !link.hasDisplay()
            && incoming.resolve(link, Organization.class).isPresent();
    return words.of(byOrganization ? note.copy().setAuthor(null) : note);
  }

  public static Optional<PlacerId> placerId(IncomingBundle incoming) {
    return IdentifierTypes.find(identifiers(incoming), IdentifierTypes.PLACER)
        .map(placer -> new PlacerId(placer.getValue(), Fhir.text(placer.getSystemElement())));
  }

  /** The Patient that came along, or else one that has only what the reference says. */
  public static Patient patient(IncomingBundle incoming) {
    Reference subject = subject(incoming);
    if (!subject.hasReference() && !subject.hasIdentifier()) {
      throw new Refusal(Refusal.Kind.MISSING_VALUE, "Task.for", "the Task names no patient");
    }
    return incoming.resolve(subject, Patient.class).orElseGet(() -> named(subject));
  }

  static Reference subject(IncomingBundle incoming) {
    Task task = incoming.task();
    return task.hasFor()
        ? task.getFor()
        : incoming
            .resolve(task.getFocus(), ServiceRequest.class)
            .map(ServiceRequest::getSubject)
            .orElseGet(Reference::new);
  }

  static Patient named(Reference subject) {
    Patient named = new Patient().addIdentifier(subject.getIdentifier());
    named.setId(subject.hasReference() ? IncomingBundle.idOf(subject.getReference()) : null);
    return named;
  }

  private static List<Identifier> identifiers(IncomingBundle incoming) {
    Task task = incoming.task();
    return Stream.concat(
            task.getIdentifier().stream(),
            incoming.resolve(task.getFocus(), ServiceRequest.class).stream()
                .flatMap(request -> request.getIdentifier().stream()))
        .toList();
  }
}
