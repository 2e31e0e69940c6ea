package io.referralgateway.referral.diagnostics;

/**
 * What a refused message is about, so that its sender's correction can be told.
 *
 * @param number the referrer's id for the referral
 * @param patientId the first that the message has, or empty
 */
public record MessageSubject(String number, String patientId, boolean cancels) {}
