package io.referralgateway.flow.delivery;

import com.google.common.util.concurrent.RateLimiter;
import io.referralgateway.config.Setup;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.LargeMessageSemaphore;
import io.referralgateway.text.Spool;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.apache.camel.Variable;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Has large referrals and large answers take turns for the heap, with each other and with the large
 * messages that come in. A try that hangs gives its turn back before it ends.
 */
@Component
public final class LargeDeliveries {
  private static final Duration SHORT_WAIT = Duration.ofMillis(100);

  /** Some deliveries wait a moment for the turn, or busy listeners would always take it first. */
  private final RateLimiter waits = RateLimiter.create(2);

  private final LargeMessageSemaphore largeMessages;

  private final Duration patience;

  LargeDeliveries(LargeMessageSemaphore largeMessages, Setup setup) {
    this.largeMessages = largeMessages;

    this.patience = setup.settings().limits().stalledFrame();
  }

  /** Whether the referral may be loaded now. If not, the small ones behind it go first. */
  boolean enter(Claim claim) {
    return !LargeMessageSemaphore.isLarge(claim.bytesToLoad)
        || enter(claim, claim.bytesToLoad, waits.tryAcquire() ? SHORT_WAIT : Duration.ZERO);
  }

  /** Brings a partner's answer into the heap. */
  public BoundedInput load(DeliveryAttempt attempt, Spool answer) throws IOException {
    if (answer.isLarge() && !enter(attempt.claim(), answer.size(), patience)) {
      throw new DeliveryFailure(
          DeliveryFailure.Consequence.RETRY_UNKNOWN,
          "its answer was not read, since other large messages fill gateway.limits.large-messages");
    }
    return answer.read();
  }

  /** A partner that does not answer keeps the turn for less time than a sender will wait for it. */
  private boolean enter(Claim claim, long bytes, Duration wait) {
    Optional<LargeMessageSemaphore.Turn> turn = largeMessages.enterWithin(bytes, wait);
    Executor later =
        CompletableFuture.delayedExecutor(
            patience.toMillis() / 3, TimeUnit.MILLISECONDS, Runnable::run);
    turn.ifPresent(taken -> later.execute(taken::close));
    return turn.map(claim.turns::add).isPresent();
  }

  public void leave(@Variable("claim") @Nullable Claim claim) {
    if (claim != null) {
      claim.turns.forEach(LargeMessageSemaphore.Turn::close);
    }
  }
}
