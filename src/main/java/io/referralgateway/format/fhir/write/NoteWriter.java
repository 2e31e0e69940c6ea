package io.referralgateway.format.fhir.write;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import java.time.Instant;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/** Notes with the author and the time that the Physical Activity guide demands of each. */
final class NoteWriter {
  private NoteWriter() {}

  /** An author that is no link to a Practitioner or an Organization stays as a display. */
  static Annotation complete(Annotation note, Reference organization, Instant at) {
    if (!note.hasTime()) {
      note.setTimeElement(Fhir.dateTime(at));
    }
    if (!(note.getAuthor() instanceof Reference author
        && author.hasReference()
        && author.getReference().matches("(.*/)?(Practitioner|Organization)/.*"))) {
      String name = Texts.orNull(ValueWords.PLAIN.of(note.getAuthor()));
      note.setAuthor(organization.copy().setDisplay(name));
    }
    return note;
  }

  /**
   * Keeps the name of an author that the guide allows no link to. A role gives way to its person.
   */
  static Annotation withNamedAuthor(Annotation note, ResourceSet resources) {
    if (note.getAuthor() instanceof Reference link) {
      resources
          .find(link, Resource.class)
          .ifPresent(
              author -> {
                if (author instanceof PractitionerRole role
                    && role.getPractitioner().hasReference()) {
                  note.setAuthor(role.getPractitioner().copy());
                } else if (!(author instanceof Practitioner || author instanceof Organization)) {
                  link.setDisplay(PartyNames.of(author, resources));
                }
              });
    }
    return note;
  }

  static void addOnce(Task task, Annotation note) {
    if (task.getNote().stream().noneMatch(note::equalsDeep)) {
      task.addNote(note);
    }
  }
}
