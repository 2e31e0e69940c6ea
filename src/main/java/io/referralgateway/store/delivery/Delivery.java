package io.referralgateway.store.delivery;

import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One step of a referral on its way to one party.
 *
 * @param referralId empty for a receipt, and for the answer to a refused message
 * @param startedAt the first try, since the last release from a hold
 * @param written the partner may have seen it
 * @param hasPayload what it sends is stored, and goes out unchanged on each try
 * @param resent an operator has had it sent, though the partner has had it before
 * @param reason why the last try failed; it may quote the partner, so it is not for the log
 */
public record Delivery(
    String id,
    String referralId,
    int step,
    Party party,
    Kind kind,
    String partner,
    Status status,
    int tries,
    @Nullable Instant startedAt,
    Instant changedAt,
    boolean written,
    boolean hasPayload,
    boolean resent,
    @Nullable String reason) {

  /** What is delivered. Each kind has its own order, so a failing notice holds up no content. */
  public enum Kind {
    CONTENT,
    /**
     * The answer to a partner's message, written when that was taken. It shares the content's
     * order.
     */
    REPLY,
    /** An MDN or another reply to a mail. It belongs to no referral, so it waits for nothing. */
    RECEIPT,
    WEBHOOK,
    EMAIL,
    /** A notice to the patient. */
    PATIENT;

    /** A notice only says that there is something to read. */
    public boolean isNotice() {
      return this == WEBHOOK || this == EMAIL || this == PATIENT;
    }

    /** The format of an answer that was written when its message was taken. */
    public Optional<Format> writtenIn() {
      return switch (this) {
        case REPLY -> Optional.of(Format.HL7V2);
        case RECEIPT -> Optional.of(Format.MIME);
        case CONTENT, WEBHOOK, EMAIL, PATIENT -> Optional.empty();
      };
    }
  }

  /** Where a delivery stands. It says nothing about the referral. */
  public enum Status {
    PENDING,
    /** Sent, and no answer has come. It will be sent again. */
    UNKNOWN,
    DELIVERED,
    /** Waiting for an operator. Later deliveries of the referral to that party wait behind it. */
    HELD,
    /** Overtaken by a later event that says all that this one did. */
    SUPERSEDED,
    DISMISSED;

    public boolean hasEnded() {
      return this != PENDING && this != UNKNOWN && this != HELD;
    }
  }

  /** Why the deliveries of a partner that has been removed are held. */
  public static String notConfigured(String partner) {
    return "gateway.partners." + partner + " is no longer configured";
  }

  /** A delivery that belongs to no referral is locked by its own id. */
  String lockName() {
    return referralId.isEmpty() ? id : referralId;
  }
}
