package io.referralgateway.fhir.write;

import io.referralgateway.referral.Fhir;
import java.time.Instant;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;

/** Notes with the author and the time that the Physical Activity guide demands of each. */
final class Notes {
  private Notes() {}

  /** An author that is no link to a Practitioner or an Organization stays as a display. */
  static Annotation complete(Annotation note, Reference organization, Instant at) {
    if (!note.hasTime()) {
      note.setTimeElement(Fhir.dateTime(at));
    }
    if (!(note.getAuthor() instanceof Reference author
        && author.hasReference()
        && author.getReference().matches("(.*/)?(Practitioner|Organization)/.*"))) {
      String name =
          note.getAuthor() instanceof Reference link
              ? link.getDisplay()
              : note.hasAuthor() ? note.getAuthor().primitiveValue() : null;
      note.setAuthor(organization.copy().setDisplay(name));
    }
    return note;
  }

  static void addOnce(Task task, Annotation note) {
    if (task.getNote().stream().noneMatch(note::equalsDeep)) {
      task.addNote(note);
    }
  }
}
