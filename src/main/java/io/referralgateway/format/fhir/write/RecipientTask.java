package io.referralgateway.format.fhir.write;

import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.NoteRepeats;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.text.Texts;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;

/**
 * The part of a Task that its recipient writes: the state, notes, outputs and its own identifiers.
 * The rest is the referrer's, and a recipient's changes to it are not taken.
 */
public final class RecipientTask {
  /** How far local midnight can be from midnight UTC, and a day more. */
  private static final Duration ANY_ZONE = Duration.ofHours(36);

  private RecipientTask() {}

  /**
   * The stored Task after an update from its recipient.
   *
   * @param whole take outputs and the like too, and not only the state and the notes
   */
  public static Task updated(Task stored, Task sent, boolean whole, Partner recipient, Instant at) {
    Task task = stored.copy();
    Reference organization = RecipientResources.organizationOf(recipient);
    String reason = Fhir.words(sent.getStatusReason());
    copyState(sent, task, Guides.of(recipient));
    List<Annotation> notes = new ArrayList<>(sent.getNote());
    if (!reason.isEmpty() && !task.hasStatusReason()) {
      notes.add(new Annotation().setText(reason)); // The guide allows no reason with this status.
    }
    notes.removeIf(note -> note.getText() == null);
    NoteRepeats.newNotes(
            task.getNote(),
            notes,
            Annotation::getText,
            note -> note.getTime() == null ? "" : note.getTime().toInstant().toString())
        .forEach(note -> task.addNote(NoteWriter.complete(note.copy(), organization, at)));
    IdentifierTypes.find(sent.getIdentifier(), IdentifierTypes.FILLER)
        .ifPresent(
            filler -> {
              IdentifierTypes.find(task.getIdentifier(), IdentifierTypes.FILLER)
                  .ifPresent(task.getIdentifier()::remove);
              task.addIdentifier()
                  .setType(IdentifierTypes.of(IdentifierTypes.FILLER))
                  .setSystem(whole ? filler.getSystem() : null)
                  .setValue(filler.getValue())
                  .setAssigner(organization);
            });
    if (whole) {
      task.setOutput(sent.getOutput())
          .setExecutionPeriod(sent.getExecutionPeriod())
          .setContained(sent.getContained());
    }
    Guides.of(recipient).limit(task);
    touch(task, at);
    return task;
  }

  /** In the guide's terms, which need not be those of the other Task. */
  private static void copyState(Task from, Task to, Guide guide) {
    guide.setState(
        to, TaskStateReader.read(from), Texts.orNull(Fhir.words(from.getStatusReason())));
    if (TaskStateReader.isVisitHeld(from)) {
      guide.setVisitHeld(to);
    }
    TaskStateReader.detail(from).ifPresent(to.getBusinessStatus()::setText);
  }

  /** Carries the recipient's part over to a Task that has been written anew. */
  static void keepRecipientsPart(Task current, Task fresh, Guide guide) {
    copyState(current, fresh, guide);
    fresh
        .setNote(current.getNote())
        .setOutput(current.getOutput())
        .setExecutionPeriod(current.getExecutionPeriod())
        .setContained(current.getContained());
    IdentifierTypes.find(current.getIdentifier(), IdentifierTypes.FILLER)
        .ifPresent(
            filler -> {
              IdentifierTypes.find(fresh.getIdentifier(), IdentifierTypes.FILLER)
                  .ifPresent(fresh.getIdentifier()::remove);
              fresh.addIdentifier(filler);
            });
  }

  /**
   * Sets lastModified, unless it cannot be shown to follow authoredOn (inv-1): the referrer's clock
   * may be ahead, or its date may have no time.
   */
  static void touch(Task task, Instant at) {
    DateTimeType authored = task.getAuthoredOnElement();
    Duration margin =
        switch (authored.getPrecision()) {
          case YEAR -> ANY_ZONE.plusDays(366);
          case MONTH -> ANY_ZONE.plusDays(31);
          case DAY -> ANY_ZONE.plusDays(1);
          default -> Duration.ofSeconds(1);
        };
    task.setLastModifiedElement(
        at.isAfter(authored.getValue().toInstant().plus(margin)) ? Fhir.dateTime(at) : null);
  }
}
