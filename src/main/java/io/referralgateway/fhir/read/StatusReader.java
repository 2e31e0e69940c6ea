package io.referralgateway.fhir.read;

import io.referralgateway.fhir.guide.TaskStates;
import io.referralgateway.fhir.write.ReferralWriter;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.IdentifierTypes;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.Summaries;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Reads a recipient's Task as its report on a referral. */
public final class StatusReader {
  private StatusReader() {}

  public static ReferralEvent.StatusReported read(Parcel parcel, Remarks remarks) {
    Task task = parcel.task();
    refuseModifiers(task);
    Optional<ServiceRequest> request = parcel.resolve(task.getFocus(), ServiceRequest.class);
    List<Identifier> identifiers =
        Stream.concat(
                task.getIdentifier().stream(),
                request.stream().flatMap(found -> found.getIdentifier().stream()))
            .toList();
    String reason = Fhir.words(task.getStatusReason());
    return new ReferralEvent.StatusReported(
        task.getIdPart(),
        IdentifierTypes.find(identifiers, IdentifierTypes.PLACER)
            .map(placer -> new PlacerId(placer.getValue(), ""))
            .orElse(null),
        patient(
            parcel,
            task.hasFor()
                ? task.getFor()
                : request.map(ServiceRequest::getSubject).orElseGet(Reference::new)),
        TaskStates.read(task),
        reason.isEmpty() ? null : reason,
        notes(task, remarks),
        IdentifierTypes.find(identifiers, IdentifierTypes.FILLER)
            .map(Identifier::getValue)
            .orElse(null));
  }

  /** These change a resource's meaning in a way that the gateway cannot know. */
  private static void refuseModifiers(Task task) {
    if (task.hasModifierExtension()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "Task.modifierExtension",
          "the modifier extension "
              + task.getModifierExtension().get(0).getUrl()
              + " is not understood");
    }
    if (task.hasImplicitRules()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "Task.implicitRules",
          "the rules " + task.getImplicitRules() + " are not understood");
    }
  }

  /** The Patient that came along, or else one that has only what the reference says. */
  private static Patient patient(Parcel parcel, Reference subject) {
    if (!subject.hasReference() && !subject.hasIdentifier()) {
      throw new Refusal(Refusal.Kind.MISSING_VALUE, "Task.for", "the Task names no patient");
    }
    return parcel
        .resolve(subject, Patient.class)
        .orElseGet(
            () -> {
              Patient named = new Patient().addIdentifier(subject.getIdentifier());
              named.setId(subject.hasReference() ? Parcel.idOf(subject.getReference()) : null);
              return named;
            });
  }

  private static List<String> notes(Task task, Remarks remarks) {
    List<String> notes = new ArrayList<>();
    TaskStates.detail(task).ifPresent(notes::add);
    task.getNote().stream()
        .map(Annotation::getText)
        .filter(text -> text != null && !text.equals(ReferralWriter.CHANGE_NOTE))
        .forEach(notes::add);
    for (Task.TaskOutputComponent output : task.getOutput()) {
      String words = Summaries.value(output.getValue());
      if (words.isEmpty()) {
        remarks.add("Task.output", "a report is not passed on to the referrer");
        notes.add(
            "The recipient attached a report, which is not passed on. Ask the recipient for it.");
      } else {
        notes.add("Outcome: " + words);
      }
    }
    return notes;
  }
}
