package io.referralgateway.format.fhir.read;

import io.referralgateway.format.fhir.guide.TaskStates;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Refusal;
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
  public static ReferralEvent.StatusReported read(Parcel parcel) {
    Task task = parcel.task();
    Modifiers.refuse(task);
    List<Identifier> identifiers = identifiers(parcel);
    String reason = Fhir.words(task.getStatusReason());
    List<String> notes = new ArrayList<>();
    TaskStates.detail(task).ifPresent(notes::add);
    task.getNote().stream()
        .filter(
            note -> note.getText() != null && !note.getText().equals(ReferralWriter.CHANGE_NOTE))
        .map(note -> signed(note, parcel))
        .forEach(notes::add);
    return new ReferralEvent.StatusReported(
        task.getIdPart(),
        placerId(parcel).orElse(null),
        patient(parcel),
        TaskStates.read(task),
        false,
        reason.isEmpty() ? null : reason,
        notes,
        Feedback.NONE,
        TaskStates.isVisitHeld(task) ? Visit.HELD : Visit.NONE,
        IdentifierTypes.find(identifiers, IdentifierTypes.FILLER)
            .map(Identifier::getValue)
            .orElse(null),
        "");
  }

  /**
   * A step is its organisation's, so a note names only another author. Its time tells it from one
   * with the same words.
   */
  private static String signed(Annotation note, Parcel parcel) {
    ValueWords words = parcel.words();
    boolean byOrganization =
        note.getAuthor() instanceof Reference link
            && !link.hasDisplay()
            && parcel.resolve(link, Organization.class).isPresent();
    return words.of(byOrganization ? note.copy().setAuthor(null) : note);
  }

  public static Optional<PlacerId> placerId(Parcel parcel) {
    return IdentifierTypes.find(identifiers(parcel), IdentifierTypes.PLACER)
        .map(placer -> new PlacerId(placer.getValue(), Fhir.text(placer.getSystemElement())));
  }

  /** The Patient that came along, or else one that has only what the reference says. */
  public static Patient patient(Parcel parcel) {
    Reference subject = subject(parcel);
    if (!subject.hasReference() && !subject.hasIdentifier()) {
      throw new Refusal(Refusal.Kind.MISSING_VALUE, "Task.for", "the Task names no patient");
    }
    return parcel.resolve(subject, Patient.class).orElseGet(() -> named(subject));
  }

  static Reference subject(Parcel parcel) {
    Task task = parcel.task();
    return task.hasFor()
        ? task.getFor()
        : parcel
            .resolve(task.getFocus(), ServiceRequest.class)
            .map(ServiceRequest::getSubject)
            .orElseGet(Reference::new);
  }

  static Patient named(Reference subject) {
    Patient named = new Patient().addIdentifier(subject.getIdentifier());
    named.setId(subject.hasReference() ? Parcel.idOf(subject.getReference()) : null);
    return named;
  }

  private static List<Identifier> identifiers(Parcel parcel) {
    Task task = parcel.task();
    return Stream.concat(
            task.getIdentifier().stream(),
            parcel.resolve(task.getFocus(), ServiceRequest.class).stream()
                .flatMap(request -> request.getIdentifier().stream()))
        .toList();
  }
}
