package io.referralgateway.store.delivery;

import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PassedOn;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.need.NeedNews;
import io.referralgateway.referral.need.NeedStandings;
import io.referralgateway.store.referral.ReferralLinks;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/**
 * Stores a referral together with the delivery that tells the other party, so neither exists alone.
 */
@Component
public final class StepRecorder {
  private final ReferralStore referrals;
  private final DeliveryStore deliveries;

  public StepRecorder(ReferralStore referrals, DeliveryStore deliveries) {
    this.referrals = referrals;
    this.deliveries = deliveries;
  }

  /** Runs within the caller's transaction. A new step gets a delivery. */
  public void record(Referral referral, Instant now) {
    if (!referrals.save(referral)) {
      return;
    }
    Step.Kind kind = referral.lastStep().kind();
    if (kind == Step.Kind.REPORTED) {
      deliveries.confirmRequest(referral.id(), now);
      referrals.markShown(referral.id(), 1);
    } else if (referral.lastStep().number() > 1 && kind != Step.Kind.PATIENT_ANSWERED) {
      // A recipient gets the whole request each time, so a correction replaces what was held.
      toRecipient(referral)
          .filter(
              earlier ->
                  earlier.status() == Delivery.Status.HELD
                      || (kind == Step.Kind.CANCELLATION_SETTLED
                          && earlier.status() == Delivery.Status.PENDING))
          // Nothing says in its place that the consent is withdrawn.
          .filter(
              earlier ->
                  referral.history().get(earlier.step() - 1).kind() != Step.Kind.CONSENT_WITHDRAWN
                      || (earlier.status() == Delivery.Status.HELD && !earlier.written()))
          .forEach(
              earlier ->
                  deliveries.close(earlier, Delivery.Status.SUPERSEDED, earlier.reason(), now));
    }
    tellFirstReferrer(referral, now);
    if (kind.bringsRequest() || kind == Step.Kind.CANCELLATION_ASKED || kind.isFromPatient()) {
      Optional.ofNullable(referral.recipient())
          .ifPresent(recipient -> deliveries.add(referral, Party.RECIPIENT, recipient, now));
    }
    if (kind.isForReferrer()) {
      deliveries.add(referral, Party.REFERRER, referral.referrer(), now);
    }
  }

  /** Notes what a new referral was made from, as that stood after this step. */
  public void link(Referral referral, Origin origin, int step, Instant now) {
    ReferralLinks links = referrals.links();
    links.add(referral.id(), origin);
    referrals.linkPatients(referral.id(), origin.referralId());
    referrals.needs().join(referral.id(), origin.referralId());
    Origin root = links.rootOf(origin);
    if (!root.need().isEmpty()) {
      referrals.needs().markPart(referral, root.need());
    }
    passedOnAs(root)
        .ifPresent(
            first -> {
              links.markFollowed(
                  referral.id(),
                  first.id(),
                  origin.kind() == Origin.Kind.PASSED_ON
                      ? step
                      : links.followedStep(origin.referralId()));
              record(
                  root.need().isEmpty()
                      ? PassedOn.begun(first, referral, now)
                      : new NeedNews(referrals.standings(first)).ofPart(root.need(), referral, now),
                  now);
            });
  }

  private void tellFirstReferrer(Referral onward, Instant now) {
    Step last = onward.lastStep();
    State before = onward.before().state();
    boolean answered = last.kind() == Step.Kind.PATIENT_ANSWERED;
    boolean ended = LifeCycle.isFinal(last.state()) && !LifeCycle.isFinal(before);
    boolean corrected = before == State.COMPLETED && last.kind() == Step.Kind.REPORTED;
    boolean moved =
        last.kind() == Step.Kind.REPORTED
            && (last.state() != before || !last.visit().start().isEmpty());
    Optional.of(onward.id())
        .filter(id -> answered || ended || corrected || moved)
        .flatMap(referrals.links()::firstOrigin)
        .filter(origin -> answered || ended || corrected || !origin.need().isEmpty())
        .flatMap(
            origin ->
                passedOnAs(origin)
                    .map(
                        first ->
                            answered
                                ? PassedOn.answered(first, onward, origin.need(), now)
                                : withNews(first, origin.need(), onward, now)))
        .ifPresent(first -> record(first, now));
  }

  private Referral withNews(Referral first, String need, Referral onward, Instant now) {
    NeedStandings standings = referrals.standings(first);
    if (!need.isEmpty()) {
      return new NeedNews(standings).ofPart(need, onward, now);
    }
    if (onward.state() == State.COMPLETED && standings.hasSeveral()) {
      return new NeedNews(standings).ofWhole(onward, now);
    }
    return onward.before().state() == State.COMPLETED
        ? PassedOn.corrected(first, onward, now)
        : PassedOn.ended(first, onward, now);
  }

  /** The referral that was passed on, unless that was made by mistake. */
  private Optional<Referral> passedOnAs(Origin origin) {
    return Optional.of(origin)
        .filter(found -> found.kind() == Origin.Kind.PASSED_ON)
        .flatMap(found -> referrals.byId(found.referralId()))
        .filter(first -> first.state() != State.ENTERED_IN_ERROR);
  }

  /** Lets its recipient read what a delivery brings, before that is closed. */
  public void show(Delivery delivery) {
    referrals.markShown(delivery.referralId(), delivery.step());
  }

  /**
   * Closes a delivery as made. A cancellation is then final, unless its recipient confirms those.
   */
  public void delivered(Delivery delivery, boolean confirmsCancellation, Instant now) {
    deliveries.close(delivery, Delivery.Status.DELIVERED, null, now);
    if (delivery.party() == Party.RECIPIENT && delivery.kind() == Delivery.Kind.CONTENT) {
      referrals.markShown(delivery.referralId(), delivery.step());
      Optional.of(delivery.referralId())
          .filter(id -> !confirmsCancellation && delivery.step() > 1)
          .flatMap(referrals::byId)
          .filter(
              referral ->
                  referral.state() == State.CANCEL_REQUESTED
                      && referral.upTo(delivery.step()).cancels())
          .ifPresent(referral -> record(referral.settled(now), now));
    }
  }

  /** True when no recipient has seen the referral, and none will without an operator. */
  public boolean isHeldUnseen(Referral referral) {
    List<Delivery> sent = toRecipient(referral).toList();
    return sent.stream()
            .noneMatch(
                delivery -> delivery.written() || delivery.status() == Delivery.Status.DELIVERED)
        && (sent.stream().anyMatch(delivery -> delivery.status() == Delivery.Status.HELD)
            || sent.stream()
                .noneMatch(
                    delivery ->
                        delivery.status() == Delivery.Status.PENDING
                            || delivery.status() == Delivery.Status.UNKNOWN));
  }

  /**
   * Whether the recipient is known to have had the referral before its last step, so that this is a
   * change. The proof of a request whose acknowledgement was lost is the recipient's report, which
   * may have come after this step.
   */
  public boolean hasReachedRecipient(Referral referral) {
    int step = referral.lastStep().number();
    return referral.hasStep(Step.Kind.REPORTED)
        || (step > 1
            && toRecipient(referral)
                .filter(
                    earlier ->
                        earlier.step() < step
                            && referral.history().get(earlier.step() - 1).kind().bringsRequest())
                .anyMatch(
                    earlier ->
                        earlier.status() == Delivery.Status.DELIVERED
                            || (earlier.written()
                                && referrals
                                    .byId(referral.id())
                                    .orElseThrow()
                                    .hasStep(Step.Kind.REPORTED))));
  }

  public boolean hasToldReferrerAll(Referral referral) {
    return deliveries.ofReferral(referral.id()).stream()
        .anyMatch(
            delivery ->
                delivery.party() == Party.REFERRER
                    && delivery.kind() == Delivery.Kind.CONTENT
                    && delivery.step() == referral.lastStep().number()
                    && delivery.status() == Delivery.Status.DELIVERED);
  }

  private Stream<Delivery> toRecipient(Referral referral) {
    return deliveries.ofReferral(referral.id()).stream()
        .filter(
            delivery ->
                delivery.party() == Party.RECIPIENT && delivery.kind() == Delivery.Kind.CONTENT);
  }
}
