package io.referralgateway.operations.privacy;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.privacy.Withdrawal;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.operations.ErasureStore;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.text.NumberWords;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the gateway has of one person.
 *
 * @param members the patients who are linked as this person
 * @param unfiled her messages that belong to no referral
 * @param waiting the deliveries of her referrals that are open or held
 */
public record PatientRecord(
    List<PatientStore.Member> members,
    List<ReferralSearch.Row> referrals,
    List<MessageSearch.Row> unfiled,
    List<Delivery> waiting,
    List<Withdrawal> withdrawals,
    List<ErasureStore.Erased> erasures) {
  public String id() {
    return members.get(0).id();
  }

  public List<String> ids() {
    return members.stream().map(PatientStore.Member::id).toList();
  }

  public List<String> referralIds() {
    return referrals.stream().map(ReferralSearch.Row::id).toList();
  }

  public List<String> unfiledIds() {
    return unfiled.stream().map(MessageSearch.Row::id).toList();
  }

  /** As her newest referral has it; empty once she has none. */
  public String name() {
    return referrals.stream().map(ReferralSearch.Row::patient).findFirst().orElse("");
  }

  public String birthDate() {
    return referrals.stream().map(ReferralSearch.Row::birthDate).findFirst().orElse("");
  }

  public boolean hasPart2() {
    return referrals.stream().anyMatch(ReferralSearch.Row::part2);
  }

  /** Null for a referral that is gone. */
  public ReferralSearch.@Nullable Row referral(String id) {
    return referrals.stream().filter(row -> row.id().equals(id)).findFirst().orElse(null);
  }

  /** Why she cannot be erased now; empty if she can. */
  public String obstacle() {
    long open = referrals.stream().filter(row -> !LifeCycle.isFinal(row.state())).count();
    if (open > 0) {
      return NumberWords.count(open, "open referral", "open referrals") + " must end first";
    }
    if (!waiting.isEmpty()) {
      return NumberWords.count(waiting.size(), "delivery", "deliveries")
          + " must first arrive or be dismissed";
    }
    return referrals.isEmpty() && unfiled.isEmpty() ? "nothing is left to erase" : "";
  }

  /** It changes with what an erasure would delete. */
  public String version() {
    return Digest.of(referralIds().toString(), unfiledIds().toString());
  }
}
