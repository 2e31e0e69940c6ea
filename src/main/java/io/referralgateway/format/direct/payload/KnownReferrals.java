package io.referralgateway.format.direct.payload;

import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import java.util.List;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/** The referrals that have gone to the sender of a mail. */
public interface KnownReferrals {
  /** For reading a mail without a database. */
  KnownReferrals NONE =
      new KnownReferrals() {
        @Override
        public List<Referral> named(
            @Nullable String id, List<PlacerId> placerIds, List<String> messageIds) {
          return List.of();
        }

        @Override
        public List<Referral> openFor(Patient patient) {
          return List.of();
        }
      };

  /**
   * Those that have the gateway's id, one of the referrer's ids, or a mail with one of the message
   * ids.
   */
  List<Referral> named(@Nullable String id, List<PlacerId> placerIds, List<String> messageIds);

  List<Referral> openFor(Patient patient);

  /**
   * Whether a Task with these ids is one by which the sender has itself referred, perhaps under a
   * number that it was sent.
   */
  default boolean isItsOwn(String taskId, @Nullable PlacerId placerId) {
    return false;
  }
}
