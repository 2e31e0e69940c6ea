package io.referralgateway.partner;

import io.referralgateway.referral.State;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * When a recipient's referrals are overdue. Where it has no limit, the time is one before any
 * referral.
 *
 * @param madeBefore for those that it has not answered
 * @param quietBefore for those that are under way
 */
public record TimeLimits(Instant madeBefore, Instant quietBefore) {
  static TimeLimits of(PartnerSettings settings, Instant now) {
    return new TimeLimits(
        before(now, settings.receiving().answerWithin()),
        before(now, settings.receiving().reportWithin()));
  }

  public boolean isOverdue(State state, Instant made, @Nullable Instant quietSince) {
    return (state == State.REQUESTED && made.isBefore(madeBefore))
        || (quietSince != null && quietSince.isBefore(quietBefore));
  }

  private static Instant before(Instant now, Duration limit) {
    return limit.isZero() ? Instant.EPOCH : now.minus(limit);
  }
}
