package io.referralgateway.channel;

import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.message.StoredMessage;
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
  Optional<Submission> readStored(StoredMessage message, @Nullable Referral chosen);

  /** What the protocol's route does after the commit. */
  default void committed(Format format, CommitResult result) {}
}
