package io.referralgateway.format.fhir.guide;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.State;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Task;

/** Reads a referral's state from a Task of any guide. */
public final class TaskStateReader {
  private static final Set<State> KINDS_OF_PROGRESS =
      Set.of(
          State.SCHEDULED,
          State.NO_SHOW,
          State.VISIT_CANCELLED,
          State.ON_HOLD,
          State.CANCEL_REQUESTED);

  private TaskStateReader() {}

  /**
   * BSeR ties the status to the business code in no way, and they often disagree. A status that has
   * moved wins; where it stays at requested or received, the code decides.
   */
  public static State read(Task task) {
    Optional<State> business = BusinessStatus.read(task.getBusinessStatus());
    if (task.getStatus() == null) {
      return business.orElseThrow(
          () -> new Refusal(Refusal.Kind.MISSING_VALUE, "Task.status", "the Task has no status"));
    }
    return switch (task.getStatus()) {
      case REQUESTED, RECEIVED -> business.orElse(State.REQUESTED);
      case ACCEPTED, READY -> State.ACCEPTED;
      case REJECTED -> State.DECLINED;
      case INPROGRESS ->
          business
              .filter(KINDS_OF_PROGRESS::contains)
              .or(
                  () ->
                      named(task)
                          .filter(state -> KINDS_OF_PROGRESS.contains(state) && isVague(task)))
              .orElse(State.IN_PROGRESS);
      case ONHOLD -> State.ON_HOLD;
      case CANCELLED -> State.CANCELLED;
      case COMPLETED -> State.COMPLETED;
      case FAILED -> State.FAILED;
      case ENTEREDINERROR -> State.ENTERED_IN_ERROR;
      case DRAFT, NULL ->
          throw new Refusal(
              Refusal.Kind.INVALID_VALUE,
              "Task.status",
              "a draft Task says nothing about a referral");
    };
  }

  /** BSeR's way to cancel: by the business code alone. */
  public static boolean asksToCancel(Task task) {
    return BusinessStatus.read(task.getBusinessStatus())
        .filter(State.CANCEL_REQUESTED::equals)
        .isPresent();
  }

  public static boolean isVisitHeld(Task task) {
    return read(task) == State.IN_PROGRESS && !isVague(task);
  }

  /** The partner's own words in businessStatus, where they are more than the name of a state. */
  public static Optional<String> detail(Task task) {
    CodeableConcept business = task.getBusinessStatus();
    String words =
        BusinessStatus.read(business).isPresent()
            ? requireNonNullElse(business.getText(), "")
            : CodeNames.ownWords(business);
    return Optional.of(words).filter(text -> !text.isBlank() && named(task).isEmpty());
  }

  /** The state that businessStatus.text names, for Tasks that have no code to say it with. */
  private static Optional<State> named(Task task) {
    return State.named(task.getBusinessStatus().getText());
  }

  /**
   * True where no code tells the kinds of progress apart. Only then is businessStatus.text used,
   * since it may be left over from an earlier state.
   */
  private static boolean isVague(Task task) {
    return task.getBusinessStatus().getCoding().stream()
        .noneMatch(coding -> BusinessStatus.visitHeld().getCode().equals(coding.getCode()));
  }
}
