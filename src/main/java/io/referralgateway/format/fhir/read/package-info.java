/** Reads what a FHIR partner sends as a referral event. */
@NullMarked
package io.referralgateway.format.fhir.read;

import org.jspecify.annotations.NullMarked;
