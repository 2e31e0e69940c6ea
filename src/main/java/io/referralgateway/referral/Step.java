package io.referralgateway.referral;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One entry of a referral's history.
 *
 * @param number its place in the history, from 1
 * @param state the referral's state after it
 * @param revision the revision of the request that was in force after it
 * @param writtenOn the day of a report whose notes have no time of their own; else empty
 */
public record Step(
    int number,
    Instant at,
    Kind kind,
    State state,
    @Nullable String reason,
    List<String> notes,
    Feedback feedback,
    Visit visit,
    int revision,
    String writtenOn) {

  Step(int number, Instant at, Kind kind, State state, @Nullable String reason, int revision) {
    this(number, at, kind, state, reason, List.of(), Feedback.NONE, Visit.NONE, revision, "");
  }

  public Step withWords(@Nullable String otherReason, List<String> otherNotes) {
    return new Step(
        number, at, kind, state, otherReason, otherNotes, feedback, visit, revision, writtenOn);
  }

  /** What happened. */
  public enum Kind {
    REQUESTED,
    /** A referral that was held without a recipient got one. */
    ROUTED,
    CHANGED,
    CANCELLATION_ASKED,
    REPORTED,
    /** A cancellation became final without a confirmation from the recipient. */
    CANCELLATION_SETTLED,
    /** An operator gave up on delivering the request. */
    ABANDONED,
    /** The patient no longer agrees to the recipient being told anything. The state stays. */
    CONSENT_WITHDRAWN,
    /** The patient has said what came of it. The state stays. */
    PATIENT_ANSWERED;

    /**
     * Whether it is the patient's word, which a recipient gets whatever has become of the referral.
     */
    public boolean isFromPatient() {
      return this == CONSENT_WITHDRAWN || this == PATIENT_ANSWERED;
    }

    public boolean isForReferrer() {
      return this == REPORTED
          || this == CANCELLATION_SETTLED
          || this == ABANDONED
          || this == PATIENT_ANSWERED;
    }

    /** Whether the recipient is sent the request as it then stands. */
    public boolean bringsRequest() {
      return this == REQUESTED || this == ROUTED || this == CHANGED;
    }
  }
}
