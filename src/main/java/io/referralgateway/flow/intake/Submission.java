package io.referralgateway.flow.intake;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A message that its format has read, and that the format can answer. */
public interface Submission {
  IncomingMessage incoming();

  /** Who sent it, for the audit trail. */
  default String actor() {
    return AuditTrail.partner(incoming().partner());
  }

  /** What the audit trail says of it, where the new state does not tell. */
  default Optional<String> auditAction() {
    return Optional.empty();
  }

  /**
   * What the message means.
   *
   * @throws Refusal if it could not be read
   */
  ReferralEvent event();

  List<String> remarks();

  /** The positive answer. This runs in the transaction, and may still refuse. */
  Answer taken(Referral referral);

  /** The positive answer to a message that is about no one referral. */
  default Answer acknowledged() {
    throw new UnsupportedOperationException();
  }

  /** The refusal with the field that it concerns, in the format's notation. */
  Refusal withField(Refusal refusal);

  Answer refused(Refusal refusal);

  /** An answer that the sender wants as a delivery of its own. At least one argument is null. */
  default Optional<Bytes> laterAnswer(@Nullable Referral referral, @Nullable Refusal refusal) {
    return Optional.empty();
  }

  /**
   * The receipts that the sender is owed each time that it sends this, by their message ids. For a
   * resend both arguments are null.
   */
  default Map<String, Bytes> receipts(@Nullable Referral referral, @Nullable Refusal refusal) {
    return Map.of();
  }

  /** Whether anybody at all could have sent it, so that it counts against the quota if refused. */
  default boolean isFromStranger() {
    return incoming().partner().isEmpty();
  }

  /** The partner among whose deliveries those receipts go. */
  default String receiptsAreFor() {
    return incoming().partner();
  }
}
