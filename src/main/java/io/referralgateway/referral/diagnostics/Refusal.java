package io.referralgateway.referral.diagnostics;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Why a message is not taken. The text is for the sender and the operator. It may quote the
 * message, so only {@link #kind()} and {@link #field()} may be logged.
 */
public final class Refusal extends RuntimeException {
  /** The cause, which each format turns into its own error code. */
  public enum Kind {
    MALFORMED,
    TOO_LARGE,
    UNSUPPORTED_TYPE,
    UNSUPPORTED_EVENT,
    UNSUPPORTED_VERSION,
    UNKNOWN_SENDER,
    MISSING_VALUE,
    INVALID_VALUE,
    FORBIDDEN_RECIPIENT,
    UNKNOWN_REFERRAL,
    ID_IN_USE,
    WRONG_PATIENT,
    CONFLICT,
    STALE_VERSION,
    /** A signature or a certificate failed a check. */
    UNTRUSTED,
    /** Nothing is wrong with the message, but only a person can read it. */
    UNSTRUCTURED,
    /** The gateway's own failure. The same message may succeed later. */
    UNAVAILABLE
  }

  private final Kind kind;
  private final String field;
  private final String reason;
  private final ImmutableList<String> candidates;
  private final transient @Nullable MessageSubject subject;

  public Refusal(Kind kind, String reason) {
    this(kind, "", reason);
  }

  public Refusal(Kind kind, String field, String reason) {
    this(kind, field, reason, List.of(), null);
  }

  private Refusal(
      Kind kind,
      String field,
      String reason,
      List<String> candidates,
      @Nullable MessageSubject subject) {
    super(field.isEmpty() ? reason : field + ": " + reason, null, false, false);
    this.kind = kind;
    this.field = field;
    this.reason = reason;
    this.subject = subject;
    this.candidates = ImmutableList.copyOf(candidates);
  }

  /** Refuses what a person has entered, unless the condition holds. */
  public static void requireValid(boolean condition, String otherwise) {
    if (!condition) {
      throw new Refusal(Kind.INVALID_VALUE, otherwise);
    }
  }

  public Kind kind() {
    return kind;
  }

  /** The place in the message, in its format's notation; empty when there is none. */
  public String field() {
    return field;
  }

  /** The field and the reason, as one sentence. */
  public String text() {
    return requireNonNull(getMessage());
  }

  /**
   * This refusal about a file. Its name is the sender's and may be a patient's, so it is never the
   * field.
   */
  public Refusal in(String file) {
    return new Refusal(kind, field, "in " + file + ", " + reason, candidates, subject);
  }

  /** This refusal placed at a field, unless it has one already. */
  public Refusal at(String place) {
    return field.isEmpty() ? new Refusal(kind, place, reason, candidates, subject) : this;
  }

  /**
   * This refusal of a message that fits each of these referrals, so that a person has to choose.
   */
  public Refusal among(Stream<String> referralIds) {
    return new Refusal(kind, field, reason, referralIds.toList(), subject);
  }

  /** The ids of those referrals; none for any other refusal. */
  public List<String> candidates() {
    return candidates;
  }

  /** This refusal of a message that could be read this far. Without a number it stays as it is. */
  public Refusal about(MessageSubject known) {
    return known.number().isEmpty() ? this : new Refusal(kind, field, reason, candidates, known);
  }

  public Optional<MessageSubject> subject() {
    return Optional.ofNullable(subject);
  }
}
