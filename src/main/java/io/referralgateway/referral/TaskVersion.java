package io.referralgateway.referral;

import io.referralgateway.referral.content.Fhir;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Where a Task stands among its sender's versions of it. Either part may be unknown. */
public record TaskVersion(@Nullable Long number, @Nullable Instant at) {
  public static final TaskVersion NONE = new TaskVersion(null, null);

  /** {@code orLastModified} takes that element where the meta has no time. */
  public static TaskVersion of(Task task, boolean orLastModified) {
    String id = Fhir.text(task.getMeta().getVersionIdElement());
    BaseDateTimeType time =
        task.getMeta().hasLastUpdated() || !orLastModified
            ? task.getMeta().getLastUpdatedElement()
            : task.getLastModifiedElement();
    // A day alone does not order two versions.
    return new TaskVersion(
        id.matches("\\d{1,18}") ? Long.valueOf(id) : null,
        Fhir.text(time).contains("T") ? time.getValue().toInstant() : null);
  }

  /**
   * The version without its time, if that is a time that the gateway wrote and the partner has only
   * sent back.
   */
  public TaskVersion unlessTheGateways(Referral referral) {
    return referral.history().stream()
            .anyMatch(step -> step.at().truncatedTo(ChronoUnit.SECONDS).equals(at))
        ? new TaskVersion(number, null)
        : this;
  }

  /**
   * A lower version number with a later time is not older: the server has created the Task anew.
   */
  public boolean isOlderThan(TaskVersion other) {
    int byTime = at == null || other.at == null ? 0 : at.compareTo(other.at);
    if (number == null || other.number == null || number.equals(other.number)) {
      return byTime < 0;
    }
    return number < other.number && byTime <= 0;
  }

  public boolean hasNumberOf(TaskVersion other) {
    return number != null && number.equals(other.number);
  }
}
