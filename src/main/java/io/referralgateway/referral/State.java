package io.referralgateway.referral;

import java.util.Arrays;
import java.util.Optional;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Where a referral stands. It says nothing about whether a message has been delivered. */
public enum State {
  REQUESTED("requested"),
  ACCEPTED("accepted"),
  DECLINED("declined"),
  SCHEDULED("scheduled"),
  NO_SHOW("no-show"),
  VISIT_CANCELLED("visit cancelled"),
  IN_PROGRESS("in progress"),
  ON_HOLD("on hold"),
  CANCEL_REQUESTED("cancel requested"),
  CANCELLED("cancelled"),
  COMPLETED("completed"),
  FAILED("failed"),
  ENTERED_IN_ERROR("entered in error");

  private final String words;

  State(String words) {
    this.words = words;
  }

  public String words() {
    return words;
  }

  /** The spelling in code tables, such as {@code in-progress}. */
  public String key() {
    return words.replace(' ', '-');
  }

  /** The state with these words or this key, in either letter case. */
  public static Optional<State> named(@Nullable String name) {
    return Arrays.stream(values())
        .filter(state -> state.words.equalsIgnoreCase(name) || state.key().equalsIgnoreCase(name))
        .findFirst();
  }

  /** The nearest FHIR Task status. A guide may narrow it. */
  public Task.TaskStatus taskStatus() {
    return switch (this) {
      case REQUESTED -> Task.TaskStatus.REQUESTED;
      case ACCEPTED -> Task.TaskStatus.ACCEPTED;
      case DECLINED -> Task.TaskStatus.REJECTED;
      case SCHEDULED, NO_SHOW, VISIT_CANCELLED, IN_PROGRESS, CANCEL_REQUESTED ->
          Task.TaskStatus.INPROGRESS;
      case ON_HOLD -> Task.TaskStatus.ONHOLD;
      case CANCELLED -> Task.TaskStatus.CANCELLED;
      case COMPLETED -> Task.TaskStatus.COMPLETED;
      case FAILED -> Task.TaskStatus.FAILED;
      case ENTERED_IN_ERROR -> Task.TaskStatus.ENTEREDINERROR;
    };
  }
}
