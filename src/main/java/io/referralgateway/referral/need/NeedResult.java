package io.referralgateway.referral.need;

import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Progress;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import org.hl7.fhir.r4.model.CodeableConcept;

/** How far a need was met, the best first. */
public enum NeedResult {
  MET,
  PARTLY_MET,
  /** Its referral was completed, with another outcome or none. */
  COMPLETED,
  OPEN,
  NOT_MET,
  /** Another referral has this need. */
  DUPLICATE;

  static final String PARTLY_MET_CODE = "need-partly-met";
  static final String PARTLY_MET_WORDS = "Need partly met";

  /** {@code helped} is false for an end without help. */
  public static NeedResult of(CodeableConcept outcome, boolean helped) {
    if (!helped) {
      return says(outcome, "duplicate", "Duplicate") ? DUPLICATE : NOT_MET;
    }
    return says(outcome, "need-met", "Need met")
        ? MET
        : says(outcome, PARTLY_MET_CODE, PARTLY_MET_WORDS) ? PARTLY_MET : COMPLETED;
  }

  public static NeedResult of(Referral referral) {
    return LifeCycle.isFinal(referral.state())
        ? of(
            Progress.lastOutcome(referral).orElseGet(CodeableConcept::new),
            referral.state() == State.COMPLETED)
        : OPEN;
  }

  private static boolean says(CodeableConcept outcome, String code, String words) {
    return outcome.getCoding().stream().anyMatch(coding -> code.equals(coding.getCode()))
        || Fhir.words(outcome).equalsIgnoreCase(words);
  }
}
