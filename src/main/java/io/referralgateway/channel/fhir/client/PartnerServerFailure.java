package io.referralgateway.channel.fhir.client;

import io.referralgateway.flow.delivery.DeliveryFailure;
import java.time.Duration;
import java.util.Optional;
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

  /** Whether the same call may succeed later. */
  public boolean isTransient() {
    return DeliveryFailure.isTransient(status);
  }

  /** What an exception of a call to a partner's server means for a delivery. */
  public static Optional<DeliveryFailure> classify(Throwable cause) {
    if (cause instanceof PartnerServerFailure remote && remote.getCause() == null) {
      return Optional.of(
          remote.status == 0
              ? new DeliveryFailure(
                  DeliveryFailure.Consequence.RETRY, String.valueOf(remote.getMessage()))
              : DeliveryFailure.answered(remote.status, "", remote.pause));
    }
    return Optional.empty();
  }
}
