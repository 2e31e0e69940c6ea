package io.referralgateway.channel.plain;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import org.jspecify.annotations.Nullable;

/**
 * What a message means, as things stand.
 *
 * @param before its referral, if the gateway has that
 * @param isAlreadyOpen it asks for a new referral, and {@code before} is the same
 */
record Meaning(ReferralEvent event, @Nullable Referral before, boolean isAlreadyOpen) {
  Meaning(ReferralEvent event, @Nullable Referral before) {
    this(event, before, false);
  }

  static Meaning nothingNew(Referral referral) {
    return new Meaning(new ReferralEvent.Restated(referral.id()), referral);
  }

  PlainAnswer.Result resultIn(Referral after) {
    if (before == null) {
      return PlainAnswer.Result.MADE;
    }
    if (after.lastStep().number() == before.lastStep().number()) {
      return isAlreadyOpen ? PlainAnswer.Result.ALREADY_OPEN : PlainAnswer.Result.UNCHANGED;
    }
    if (event instanceof ReferralEvent.StatusReported) {
      return PlainAnswer.Result.REPORTED;
    }
    return event instanceof ReferralEvent.CancellationAsked
        ? PlainAnswer.Result.CANCELLED
        : PlainAnswer.Result.CHANGED;
  }
}
