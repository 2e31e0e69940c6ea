/**
 * The one reading of a referral's clinical content, on which every writer that takes no FHIR is
 * built, and the account of what a writer leaves out.
 */
@NullMarked
package io.referralgateway.referral.clinical;

import org.jspecify.annotations.NullMarked;
