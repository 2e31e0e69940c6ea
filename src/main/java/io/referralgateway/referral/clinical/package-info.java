/**
 * The one reading of clinical content as statements. Every writer of a format other than FHIR is
 * built on it.
 */
@NullMarked
package io.referralgateway.referral.clinical;

import org.jspecify.annotations.NullMarked;
