package io.referralgateway.format.fhir.write;

import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;

/**
 * Writes the gateway's elements into a Task that lives on a partner's server. All else stays as the
 * partner has it, whether the gateway knows it or not.
 */
public final class TaskMerge {
  private TaskMerge() {}

  /** The request is the gateway's to write there, and the state only when it cancels. */
  public static Task forRecipient(Task theirs, Task ours, boolean cancels) {
    Task task =
        merged(theirs, ours, ours.getNote())
            .setIntent(ours.getIntent())
            .setPriority(ours.getPriority())
            .setCode(ours.getCode())
            .setDescription(ours.getDescription())
            .setFocus(ours.getFocus())
            .setFor(ours.getFor())
            .setAuthoredOnElement(ours.getAuthoredOnElement())
            .setRequester(ours.getRequester())
            .setPerformerType(ours.getPerformerType())
            .setReasonCode(ours.getReasonCode())
            .setRestriction(ours.getRestriction())
            .setGroupIdentifier(ours.getGroupIdentifier())
            .setBasedOn(ours.getBasedOn())
            .setPartOf(ours.getPartOf());
    addMissing(task.getIdentifier(), ours.getIdentifier(), Identifier::getValue);
    task.getMeta().setProfile(ours.getMeta().getProfile());
    SecurityLabels.add(task, SecurityLabels.on(ours));
    if (cancels) {
      copyState(ours, task);
    }
    return task;
  }

  /**
   * The state, the recipient's number, notes and outputs are the gateway's to write there. A
   * cancellation stays, since a status may be older than it.
   */
  public static Task forReferrer(Task theirs, Task ours, Referral referral) {
    List<String> own =
        ReferrerView.of(referral.request()).task().getNote().stream()
            .map(Annotation::getText)
            .toList();
    Task task =
        merged(
            theirs,
            ours,
            ours.getNote().stream().filter(note -> !own.contains(note.getText())).toList());
    addMissing(
        task.getIdentifier(),
        IdentifierTypes.find(ours.getIdentifier(), IdentifierTypes.FILLER).stream().toList(),
        Identifier::getValue);
    addMissing(
        task.getOutput(),
        ours.getOutput(),
        output ->
            output.getValue() instanceof Reference link
                ? link.getReference()
                : ValueWords.PLAIN.of(output.getValue()));
    State state = TaskStateReader.read(ours);
    boolean withdrawn = Fhir.text(theirs.getStatusElement()).matches("cancelled|entered-in-error");
    boolean asksToCancel =
        !withdrawn && TaskStateReader.asksToCancel(theirs) && !LifeCycle.isFinal(state);
    if (withdrawn
        && (state == State.COMPLETED || state == State.DECLINED || state == State.FAILED)) {
      addMissing(
          task.getNote(),
          List.of(
              NoteWriter.complete(
                  new Annotation().setText(StatusWriter.AFTER_CANCELLATION + state.words()),
                  ours.getOwner(),
                  referral.lastStep().at())),
          Annotation::getText);
    } else if (!withdrawn && !asksToCancel) {
      copyState(ours, task);
    }
    return task;
  }

  private static Task merged(Task theirs, Task ours, List<Annotation> notes) {
    Task task = theirs.copy();
    task.setId(theirs.getIdPart());
    task.getMeta().setVersionId(null).setLastUpdatedElement(null);
    task.setText(null); // It describes the Task as it was.
    addMissing(task.getNote(), notes, Annotation::getText);
    if (ours.hasLastModified()
        && (!task.hasLastModified()
            || ours.getLastModified().toInstant().isAfter(task.getLastModified().toInstant()))) {
      task.setLastModifiedElement(ours.getLastModifiedElement());
    }
    return task;
  }

  private static void copyState(Task from, Task to) {
    to.setStatus(from.getStatus())
        .setStatusReason(from.getStatusReason())
        .setBusinessStatus(from.getBusinessStatus());
  }

  /** Each that is there accounts for one of ours, so the same words twice stay two notes. */
  private static <T> void addMissing(List<T> theirs, List<T> ours, Function<T, String> key) {
    List<String> unmatched =
        theirs.stream().map(key).collect(Collectors.toCollection(ArrayList::new));
    for (T each : ours) {
      if (!unmatched.remove(key.apply(each))) {
        theirs.add(each);
      }
    }
  }
}
