package io.referralgateway.flow.delivery;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Claims a delivery for a try, and decides whether it may go and by which route. */
@Component
final class Dispatcher {

  /**
   * The try that was asked for, if there is one, and the tries that were claimed ahead of their
   * turn.
   */
  record Claimed(Optional<DeliveryAttempt> first, List<DeliveryAttempt> ahead) {
    static final Claimed NOTHING = new Claimed(Optional.empty(), List.of());
  }

  /** A lease covers the connection, the answer, and this much for writing and validating. */
  private static final Duration WRITING_TIME = Duration.ofMinutes(1);

  private final Database database;
  private final DeliveryStore deliveries;
  private final DeliveryQueue queue;
  private final ReferralStore referrals;
  private final StepRecorder stepRecorder;
  private final DisclosureGate gate;
  private final OutboundChannels channels;
  private final AttemptResults results;
  private final OutcomeRecorder outcomes;
  private final LargeDeliveries large;
  private final Drafts drafts;
  private final Node node;
  private final PartnerDirectory directory;
  private final Duration lease;

  Dispatcher(
      Database database,
      DeliveryStore deliveries,
      DeliveryQueue queue,
      ReferralStore referrals,
      StepRecorder stepRecorder,
      DisclosureGate gate,
      OutboundChannels channels,
      AttemptResults results,
      OutcomeRecorder outcomes,
      LargeDeliveries large,
      Drafts drafts,
      Node node,
      Setup setup) {
    this.database = database;
    this.deliveries = deliveries;
    this.queue = queue;
    this.referrals = referrals;
    this.stepRecorder = stepRecorder;
    this.gate = gate;
    this.channels = channels;
    this.results = results;
    this.outcomes = outcomes;
    this.large = large;
    this.drafts = drafts;
    this.node = node;
    this.directory = setup.directory();
    this.lease = setup.settings().delivery().timeout().multipliedBy(2).plus(WRITING_TIME);
  }

  /**
   * Gives no try when the delivery is done, not due, behind another, waiting for its turn or no
   * longer needed. The same commit claims those {@code behind} it, as far as each is a new referral
   * that has been drafted.
   */
  Claimed claim(String deliveryId, List<String> behind) {
    if (!large.enter(deliveryId)) {
      return Claimed.NOTHING;
    }
    Claimed claimed = Claimed.NOTHING;
    try {
      Optional<Drafts.Draft> draft = drafts.take(deliveryId);
      List<Drafts.Draft> next = drafts.takeFinished(behind);
      claimed = database.write(() -> new Claimed(claimOne(deliveryId, draft), claimAhead(next)));
      claimed.first().ifPresent(drafts::writeBehind);
      return claimed;
    } finally {
      if (claimed.first().isEmpty()) {
        large.leave(deliveryId);
      }
    }
  }

  /** Makes it as if a try that was claimed ahead, and not begun, had never been claimed. */
  void giveBack(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    outcomes.record(delivery, () -> queue.undoFirstClaim(delivery));
  }

  private Optional<DeliveryAttempt> claimOne(String deliveryId, Optional<Drafts.Draft> draft) {
    Instant now = Instant.now();
    return deliveries
        .byId(deliveryId)
        .filter(before -> queue.claim(deliveryId, node, now.plus(lease), now))
        .flatMap(before -> attempt(deliveryId, before.status(), draft, now));
  }

  private List<DeliveryAttempt> claimAhead(List<Drafts.Draft> next) {
    Instant now = Instant.now();
    List<DeliveryAttempt> ahead = new ArrayList<>();
    for (Drafts.Draft draft : next) {
      if (!drafts.isCurrent(draft)
          || !queue.claimUntouched(draft.delivery(), node, now.plus(lease), now)) {
        break;
      }
      attempt(draft.delivery().id(), Delivery.Status.PENDING, Optional.of(draft), now)
          .ifPresent(ahead::add);
    }
    return ahead;
  }

  private Optional<DeliveryAttempt> attempt(
      String deliveryId, Delivery.Status before, Optional<Drafts.Draft> draft, Instant now) {
    Delivery claimed = deliveries.byId(deliveryId).orElseThrow();
    Optional<Referral> latest = referrals.byId(claimed.referralId());
    Optional<DeliveryAttempt> attempt = begin(claimed, latest, before, now);
    if (attempt.isEmpty()) {
      queue.endTry(claimed, node);
    }
    return attempt.map(
        begun -> draft.map(found -> drafts.use(found, begun, latest.orElseThrow())).orElse(begun));
  }

  private Optional<DeliveryAttempt> begin(
      Delivery delivery, Optional<Referral> referral, Delivery.Status before, Instant now) {
    Optional<String> withheld =
        referral
            .filter(unused -> directory.destination(delivery.partner()).isPresent())
            .flatMap(latest -> gate.reasonToWithhold(delivery, latest, now));
    if (referral.filter(latest -> isNeedless(delivery, latest, withheld.isPresent())).isPresent()) {
      supersede(delivery, referral.get(), now);
      return Optional.empty();
    }
    Partner partner = directory.destination(delivery.partner()).orElse(null);
    if (partner == null) {
      results.hold(
          delivery,
          new DeliveryFailure(Consequence.HOLD, Delivery.notConfigured(delivery.partner())),
          now);
      return Optional.empty();
    }
    Format format =
        delivery
            .kind()
            .writtenIn()
            .orElseGet(
                () ->
                    delivery.party() == Party.REFERRER
                        ? partner.answeredIn(referral.orElseThrow().request().format())
                        : partner.requestFormat());
    Optional<OutboundChannels.SendRoute> route = channels.routeTo(partner, delivery.kind(), format);
    Optional<DeliveryFailure> objection =
        route.isEmpty()
            ? Optional.of(
                new DeliveryFailure(
                    Consequence.HOLD,
                    partner.key(channels.setting(delivery.kind(), format)) + " is not set"))
            : withheld
                .map(reason -> new DeliveryFailure(Consequence.HOLD, reason))
                .or(() -> route.get().channel().reasonToHold(delivery, partner));
    objection.ifPresent(failure -> results.hold(delivery, failure, now));
    return route
        .filter(found -> objection.isEmpty())
        .map(
            found ->
                new DeliveryAttempt(
                    delivery, partner, format, found, before == Delivery.Status.UNKNOWN, null));
  }

  /**
   * A request is always sent whole. So a withheld one is dropped, not held, when a later one
   * follows it.
   */
  private boolean isNeedless(Delivery delivery, Referral latest, boolean withheld) {
    return SupersedingRules.isOvertaken(delivery, latest)
        || SupersedingRules.isBehind(delivery, deliveries.ofReferral(latest.id()))
        || gate.cancelsNothing(delivery, latest)
        || (withheld && SupersedingRules.isFollowed(delivery, latest));
  }

  /** A cancellation that has nobody to reach is final at once. */
  private void supersede(Delivery delivery, Referral latest, Instant now) {
    deliveries.close(delivery, Delivery.Status.SUPERSEDED, null, now);
    if (delivery.step() == latest.lastStep().number() && gate.cancelsNothing(delivery, latest)) {
      stepRecorder.record(latest.settled(now), now);
    }
  }
}
