package io.referralgateway.channel.fhir.client;

import java.time.Duration;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A partner's server could not be reached, or refused. The message is safe to log. */
public final class PartnerServerFailure extends RuntimeException {
  private final int status;
  private final Duration pause;

  PartnerServerFailure(String summary, int status, Duration pause, @Nullable Throwable cause) {
    super(summary, cause, false, false);
    this.status = status;
    this.pause = pause;
  }

  public PartnerServerFailure(String summary) {
    this(summary, 0, Duration.ZERO, null);
  }

  /** The HTTP status, or 0 where there was no answer. */
  public int status() {
    return status;
  }

  /** How long the server asked to be left alone. */
  public Duration pause() {
    return pause;
  }

  /** Whether the same call may succeed later. 409 and 412 are clashes with another writer. */
  public static boolean isPassing(int status) {
    return status == 0 || status >= 500 || Set.of(408, 409, 412, 425, 429).contains(status);
  }
}
