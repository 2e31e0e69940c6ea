package io.referralgateway.intake;

import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.store.ReferralStore;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Finds the referral that an update is about, among those of which its sender is a party. */
@Component
final class Correlator {
  private final ReferralStore referrals;

  Correlator(ReferralStore referrals) {
    this.referrals = referrals;
  }

  /** Another partner's referral is refused in the same words as one that does not exist. */
  Referral find(String partner, ReferralEvent.Update update) {
    List<Referral> candidates = candidates(partner, update);
    if (candidates.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.UNKNOWN_REFERRAL,
          update instanceof ReferralEvent.FromReferrer event
              ? "%s has sent no referral with the id \"%s\""
                  .formatted(partner, event.placerId().value())
              : "no referral to %s has this id".formatted(partner));
    }
    List<Referral> matching =
        candidates.stream()
            .filter(referral -> PatientMatch.same(referral, update.patient()))
            .toList();
    if (matching.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT, "the patient is not the one that this referral is for");
    }
    // A referrer may try the same request again after a decline. Then the open one is meant.
    List<Referral> open =
        matching.stream().filter(referral -> !LifeCycle.isFinal(referral.state())).toList();
    if (open.size() == 1 && update instanceof ReferralEvent.StatusReported) {
      return open.get(0);
    }
    if (matching.size() > 1) {
      throw new Refusal(
          Refusal.Kind.UNKNOWN_REFERRAL,
          "%d referrals for this patient have this id; give the id in full, as it was first sent"
              .formatted(matching.size()));
    }
    return matching.get(0);
  }

  /**
   * Whether the partner is the recipient of a referral with this id, or else with this placer id.
   */
  boolean hasReceived(String partner, @Nullable String id, @Nullable PlacerId placerId) {
    return (id != null && referrals.isRecipient(partner, id))
        || (placerId != null
            && !referrals.byPlacerId(placerId, Party.RECIPIENT, partner).isEmpty());
  }

  private List<Referral> candidates(String partner, ReferralEvent.Update update) {
    if (update instanceof ReferralEvent.FromReferrer event) {
      return referrals.byPlacerId(event.placerId(), Party.REFERRER, partner);
    }
    ReferralEvent.StatusReported report = (ReferralEvent.StatusReported) update;
    return Optional.ofNullable(report.referralId())
        .flatMap(referrals::byId)
        .filter(referral -> partner.equals(referral.recipient()))
        .map(List::of)
        .or(
            () ->
                Optional.ofNullable(report.placerId())
                    .map(placerId -> referrals.byPlacerId(placerId, Party.RECIPIENT, partner)))
        .orElse(List.of());
  }
}
