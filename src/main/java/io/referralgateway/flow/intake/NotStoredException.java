package io.referralgateway.flow.intake;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.lang3.exception.ExceptionUtils;

/**
 * A message is not on disk, so nothing may go on as if it were. A transport that owes its sender an
 * answer catches this. Any other lets it pass, and keeps the message.
 */
public final class NotStoredException extends RuntimeException {
  public static final String REASON =
      "the gateway failed to process or store the message, and has not taken it; send it again"
          + " later";

  private final transient Answer answer;

  public NotStoredException(Answer answer, Throwable cause) {
    super(REASON, cause, false, false);
    this.answer = answer;
  }

  /** Camel wraps what a route throws. */
  public static Optional<NotStoredException> in(Throwable failure) {
    return Optional.ofNullable(ExceptionUtils.throwableOfType(failure, NotStoredException.class));
  }

  /** What a route has given, or else the negative answer for a message that it could not store. */
  public static Answer answerOf(Supplier<Answer> intake) {
    try {
      return intake.get();
    } catch (RuntimeException failure) {
      return in(failure).orElseThrow(() -> failure).answer();
    }
  }

  public static Refusal refusal() {
    return new Refusal(Refusal.Kind.UNAVAILABLE, REASON);
  }

  /** The negative answer, in the sender's format. */
  public Answer answer() {
    return answer;
  }
}
