package io.referralgateway.flow.privacy;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.privacy.ConsentGap;
import io.referralgateway.referral.privacy.ConsentTerms;
import io.referralgateway.referral.privacy.Withdrawal;
import io.referralgateway.store.patient.WithdrawalStore;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;

/** Says whether the patient's consent keeps a referral from its recipient. */
@Component
public final class ConsentCheck {
  private final WithdrawalStore withdrawals;

  ConsentCheck(WithdrawalStore withdrawals) {
    this.withdrawals = withdrawals;
  }

  /** For the request that the referral has. */
  public Optional<ConsentGap> gapIn(Referral referral, Instant now) {
    ConsentTerms terms = ConsentTerms.of(referral);
    return firstInForce(referral, terms, now)
        .map(withdrawal -> ConsentGap.WITHDRAWN)
        .or(() -> terms.gap(referral.history().get(0).at(), now));
  }

  /**
   * For the request of a step that has yet to go. {@code then} gives the referral with that
   * request.
   */
  public Optional<ConsentGap> gapForRequest(
      Referral latest, int step, Supplier<Referral> then, Instant now) {
    return gapIn(latest, now)
        .or(() -> withdrawnSince(latest, step))
        .or(
            () ->
                latest.upTo(step).lastStep().revision() == latest.lastStep().revision()
                    ? Optional.empty()
                    : gapIn(then.get(), now));
  }

  /**
   * For a request that the recipient has already got. It stays cut until one with a new consent has
   * reached the recipient.
   *
   * @param given the referral as of the step that brought that request
   */
  public Optional<ConsentGap> gapSince(Referral given, Referral latest, Instant now) {
    return gapIn(latest, now)
        .or(() -> withdrawnSince(latest, given.lastStep().number()))
        .or(
            () ->
                given.lastStep().revision() == latest.lastStep().revision()
                    ? Optional.empty()
                    : ConsentTerms.of(given)
                        .gap(given.history().get(0).at(), now)
                        .filter(ConsentGap.EXPIRED::equals));
  }

  /** Whether a withdrawal is in force that the referral's history has nothing of. */
  boolean isUntold(Referral referral, Instant now) {
    return firstInForce(referral, ConsentTerms.of(referral), now)
        .filter(first -> !withdrawnAfter(referral, step -> !step.at().isBefore(first.at())))
        .isPresent();
  }

  /** Whether the referral that was passed on has lost its consent since the onward one was made. */
  public boolean isCutOffSince(Referral first, Referral onward, Instant now) {
    return withdrawnAfter(first, step -> step.at().isAfter(onward.history().get(0).at()))
        && gapIn(first, now).isPresent();
  }

  private static Optional<ConsentGap> withdrawnSince(Referral referral, int number) {
    return Optional.of(ConsentGap.WITHDRAWN)
        .filter(unused -> withdrawnAfter(referral, step -> step.number() > number));
  }

  private static boolean withdrawnAfter(Referral referral, Predicate<Step> isLater) {
    return referral.history().stream()
        .anyMatch(step -> step.kind() == Step.Kind.CONSENT_WITHDRAWN && isLater.test(step));
  }

  private Optional<Withdrawal> firstInForce(Referral referral, ConsentTerms terms, Instant now) {
    return withdrawals.covering(referral).stream()
        .filter(each -> !terms.isGivenAfter(each.liftedAfter(), now))
        .findFirst();
  }
}
