package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.State;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Task;

/** A Task's business status: BSeR's codes, and words for the guides that have none. */
final class BusinessStatus {
  private static final String SYSTEM = BserGuide.BASE + "CodeSystem/TaskBusinessStatusCS";

  private static final Map<String, State> STATES =
      Map.of(
          "2.0",
          State.REQUESTED,
          "3.0",
          State.ACCEPTED,
          "4.0",
          State.DECLINED,
          "5.1.1",
          State.SCHEDULED,
          "5.1.2",
          State.NO_SHOW,
          "5.1.3",
          State.VISIT_CANCELLED,
          "5.1.4",
          State.IN_PROGRESS,
          "5.2",
          State.CANCEL_REQUESTED,
          "6.0",
          State.CANCELLED,
          "7.0",
          State.COMPLETED);

  /** From versions before the ballot, and from the guide's diagram. They are read from anyone. */
  private static final Map<String, State> OTHER_CODES =
      Map.of("5.x", State.IN_PROGRESS, "5.1", State.IN_PROGRESS, "5.4", State.CANCEL_REQUESTED);

  private BusinessStatus() {}

  /**
   * The ballot's "Event Completed". Some engines close a referral on it, so it is sent only once a
   * visit has been held.
   */
  static Coding visitHeld() {
    return new Coding(SYSTEM, "5.1.4", null);
  }

  /**
   * The code, without a display: the ballot misspells one. A state with no code has only the text.
   */
  static CodeableConcept of(State state, BserRelease release) {
    State coded =
        state == State.FAILED
            ? State.DECLINED
            : state == State.ENTERED_IN_ERROR ? State.CANCEL_REQUESTED : state;
    CodeableConcept concept = new CodeableConcept().setText(state.words());
    if (release != BserRelease.BALLOT
        && (coded.taskStatus() == Task.TaskStatus.INPROGRESS || coded == State.ON_HOLD)) {
      return concept.addCoding(
          new Coding(SYSTEM, coded == State.CANCEL_REQUESTED ? "5.4" : "5.x", null));
    }
    STATES.entrySet().stream()
        .filter(entry -> entry.getValue() == coded && coded != State.IN_PROGRESS)
        .forEach(entry -> concept.addCoding(new Coding(SYSTEM, entry.getKey(), null)));
    return concept;
  }

  /**
   * For a guide in which a cancellation is final at once, and only words tell the kinds of progress
   * apart.
   */
  static void setInWords(Task task, State state) {
    boolean named =
        state == State.SCHEDULED || state == State.NO_SHOW || state == State.VISIT_CANCELLED;
    task.setStatus(state == State.CANCEL_REQUESTED ? Task.TaskStatus.CANCELLED : state.taskStatus())
        .setBusinessStatus(named ? new CodeableConcept().setText(state.words()) : null);
  }

  static Optional<State> read(CodeableConcept concept) {
    return concept.getCoding().stream()
        .filter(
            coding ->
                coding.getCode() != null
                    && (coding.getSystem() == null || coding.getSystem().equals(SYSTEM)))
        .map(coding -> STATES.getOrDefault(coding.getCode(), OTHER_CODES.get(coding.getCode())))
        .filter(Objects::nonNull)
        .findFirst();
  }
}
