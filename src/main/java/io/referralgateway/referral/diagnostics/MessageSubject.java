package io.referralgateway.referral.diagnostics;

/**
 * What a refused message is about, so that it can be found, and its sender's correction told.
 *
 * @param number the referrer's id for the referral
 * @param patientId the first that the message has, or empty
 * @param patient names, ids and a birth date, as far as they could be read
 */
public record MessageSubject(String number, String patientId, boolean cancels, String patient) {}
