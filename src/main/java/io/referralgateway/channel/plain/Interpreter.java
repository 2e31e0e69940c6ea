package io.referralgateway.channel.plain;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.MessageSubject;
import java.util.Optional;

/** Tells what a message means for the referrals that the gateway has. */
interface Interpreter {
  /** The one that it names, if there is any. */
  Optional<Referral> referral();

  /** Runs in the transaction. */
  Meaning meaning();

  MessageSubject subject();
}
