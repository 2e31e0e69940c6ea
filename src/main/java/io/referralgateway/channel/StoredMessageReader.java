package io.referralgateway.channel;

import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.text.Bytes;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads a stored message as if it came now. The first Spring bean of this type that knows it is
 * used.
 */
public interface StoredMessageReader {
  /**
   * Empty for a message that came by another protocol.
   *
   * @param chosen the referral that a person has said the message is about
   */
  Optional<Submission> readStored(MessageSearch.Row message, Bytes body, @Nullable Referral chosen);

  /** What the protocol's route does after the commit. */
  default void committed(MessageSearch.Row message, CommitResult result) {}

  static Partner senderOf(MessageSearch.Row message, PartnerDirectory directory) {
    return directory
        .byId(message.partner())
        .orElseThrow(
            () -> new Refusal(Refusal.Kind.UNKNOWN_SENDER, "its sender is no longer configured"));
  }
}
