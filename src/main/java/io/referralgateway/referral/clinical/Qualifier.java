package io.referralgateway.referral.clinical;

/**
 * Something that bears on whether a statement holds.
 *
 * @param code FHIR's own, such as {@code refuted}, or else the element's name
 * @param words empty where the statement's own words say it already
 */
public record Qualifier(Effect effect, String code, String words) {
  /** What a qualifier does to its statement. */
  public enum Effect {
    /** It holds, as an amended result or a relapse does. */
    NOTED,
    PROVISIONAL,
    /** It was not done, is not taken or is not there. */
    NEGATED,
    REFUTED,
    /** It is a draft, a proposal or a plan. */
    DRAFT,
    SUSPENDED,
    ENDED,
    /** It was cancelled, replaced or entered in error. */
    WITHDRAWN,
    NOT_TO_BE_DONE,
    NOT_UNDERSTOOD
  }
}
